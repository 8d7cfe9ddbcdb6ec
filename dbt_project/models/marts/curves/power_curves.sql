select *
from {{ source('results', 'power_curves') }}
qualify run_id = max(run_id) over (partition by site_id)
