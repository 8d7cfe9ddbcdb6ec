select
    run_id,
    site_id,
    level,
    message
from {{ source('results', 'run_notes') }}
