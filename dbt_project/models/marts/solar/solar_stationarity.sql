select *
from {{ source('results', 'solar_stationarity') }}
semi join {{ ref('solar_candidates') }} using (run_id, site_id)
