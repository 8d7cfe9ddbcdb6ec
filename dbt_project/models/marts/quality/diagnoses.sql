select
    run_id,
    site_id,
    diagnosis,
    message
from {{ source('results', 'diagnoses') }}
-- Each site examined has one empty row, which retires its earlier findings.
qualify run_id = max(run_id) over (partition by site_id) and diagnosis is not null
