select *
from {{ source('results', 'day_type_transitions') }}
semi join {{ ref('day_types') }} using (run_id, site_id)
