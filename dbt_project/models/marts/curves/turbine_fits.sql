select *
from {{ source('results', 'turbine_fits') }}
qualify run_id = max(run_id) over (partition by site_id, asset_id)
