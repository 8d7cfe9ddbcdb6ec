select *
from {{ source('results', 'extension_predictors') }}
semi join {{ ref('extensions') }} using (run_id, site_id)
