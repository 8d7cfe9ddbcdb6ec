select *
from {{ source('results', 'day_types') }}
qualify run_id = max(run_id) over (partition by site_id)
