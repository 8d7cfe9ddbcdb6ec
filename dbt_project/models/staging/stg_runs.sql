select
    run_id,
    job,
    mode,
    status,
    started_at,
    finished_at,
    product_version,
    settings::json as settings,
    last_load_id,
    message
from {{ source('results', 'runs') }}
