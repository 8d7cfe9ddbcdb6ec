select *
from {{ source('results', 'day_type_inertia') }}
semi join {{ ref('day_types') }} using (run_id, site_id)
