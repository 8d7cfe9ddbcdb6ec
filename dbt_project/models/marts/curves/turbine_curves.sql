select *
from {{ source('results', 'turbine_curves') }}
qualify run_id = max(run_id) over (partition by site_id, asset_id)
