select *
from {{ source('results', 'extension_scores_by_sector') }}
semi join {{ ref('extensions') }} using (run_id, site_id)
