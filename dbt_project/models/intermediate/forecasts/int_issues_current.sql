with newest as (
    select
        runs.mode,
        issues.site_id,
        issues.variable,
        issues.issued_at,
        max(issues.run_id) as run_id
    from {{ source('results', 'issues') }} as issues
    inner join {{ ref('stg_runs') }} as runs on issues.run_id = runs.run_id
    where runs.status = 'succeeded'
    group by all
)

select
    newest.mode,
    issues.*
from {{ source('results', 'issues') }} as issues
inner join newest using (run_id, site_id, variable, issued_at)
