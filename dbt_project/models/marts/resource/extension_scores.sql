select *
from {{ source('results', 'extension_scores') }}
semi join {{ ref('extensions') }} using (run_id, site_id)
