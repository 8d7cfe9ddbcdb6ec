select *
from {{ source('results', 'long_term_wind') }}
semi join {{ ref('extensions') }} using (run_id, site_id)
