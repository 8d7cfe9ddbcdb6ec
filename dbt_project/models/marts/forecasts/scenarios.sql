select
    run_id,
    issues.mode,
    site_id,
    variable,
    scenarios.model,
    issued_at,
    scenarios.valid_at,
    scenarios.horizon_h,
    scenarios.scenario,
    scenarios.value,
    issues.step_minutes,
    issues.is_warm_up
from {{ source('results', 'scenarios') }} as scenarios
inner join {{ ref('int_issues_current') }} as issues using (run_id, site_id, variable, issued_at)
