select *
from {{ source('results', 'exceedance_levels') }}
semi join {{ ref('extensions') }} using (run_id, site_id)
