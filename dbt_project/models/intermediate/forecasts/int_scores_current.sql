select
    *,
    100 * bias / capacity_kw as bias_pct,
    100 * mae / capacity_kw as mae_pct,
    100 * rmse / capacity_kw as rmse_pct
from {{ source('results', 'scores') }}
qualify run_id = max(run_id) over (partition by mode, site_id, variable)
