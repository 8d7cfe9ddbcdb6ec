select *
from {{ source('results', 'extensions') }}
qualify run_id = max(run_id) over (partition by site_id)
