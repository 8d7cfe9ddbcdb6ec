select
    run_id,
    issues.mode,
    site_id,
    variable,
    weights.model,
    issued_at,
    weights.horizon_h,
    weights.member,
    weights.weight
from {{ source('results', 'weights') }} as weights
inner join {{ ref('int_issues_current') }} as issues using (run_id, site_id, variable, issued_at)
