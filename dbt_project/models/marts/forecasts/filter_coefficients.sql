select
    run_id,
    issues.mode,
    site_id,
    variable,
    coefficients.model,
    issued_at,
    coefficients.horizon_h,
    coefficients.term,
    coefficients.coefficient
from {{ source('results', 'coefficients') }} as coefficients
inner join {{ ref('int_issues_current') }} as issues using (run_id, site_id, variable, issued_at)
