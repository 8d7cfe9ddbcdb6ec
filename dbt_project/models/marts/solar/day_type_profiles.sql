select *
from {{ source('results', 'day_type_profiles') }}
semi join {{ ref('day_types') }} using (run_id, site_id)
