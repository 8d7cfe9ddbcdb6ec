select *
from {{ source('results', 'classified_days') }}
semi join {{ ref('day_types') }} using (run_id, site_id)
