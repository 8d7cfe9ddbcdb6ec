select * replace (array_to_string(orders, ',') as orders)
from {{ source('results', 'solar_candidates') }}
qualify run_id = max(run_id) over (partition by site_id)
