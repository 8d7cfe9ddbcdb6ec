select *
from {{ source('results', 'campaign_wind') }}
semi join {{ ref('extensions') }} using (run_id, site_id)
