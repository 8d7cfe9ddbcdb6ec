select *
from {{ source('results', 'solar_training_lengths') }}
semi join {{ ref('solar_candidates') }} using (run_id, site_id)
