select *
from {{ source('results', 'weibull_fits') }}
semi join {{ ref('extensions') }} using (run_id, site_id)
