select *
from {{ source('results', 'wind_shear') }}
semi join {{ ref('extensions') }} using (run_id, site_id)
