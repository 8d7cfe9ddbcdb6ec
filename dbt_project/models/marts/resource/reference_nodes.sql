select *
from {{ source('results', 'reference_nodes') }}
semi join {{ ref('extensions') }} using (run_id, site_id)
