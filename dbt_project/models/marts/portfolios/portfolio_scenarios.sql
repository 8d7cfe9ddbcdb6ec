with members as (
    select
        run_id,
        portfolio,
        len(site_ids) as site_count,
        unnest(site_ids) as site_id
    from {{ source('results', 'portfolios') }}
),

-- A solar site may be forecast by quarters of an hour.
hours as (
    select
        run_id,
        mode,
        site_id,
        issued_at,
        {{ step_ending('valid_at') }} as hour_ending_at,
        scenario,
        is_warm_up,
        max(horizon_h) as horizon_h,
        avg(value) as power_kw
    from {{ ref('scenarios') }}
    where model = 'blend' and variable = 'power_kw'
    group by all
    having sum(step_minutes) = 60
)

-- An hour that any site lacks is left out: a partial sum would pass for the whole.
select
    run_id,
    hours.mode,
    members.portfolio,
    members.site_count,
    hours.issued_at,
    hours.hour_ending_at as valid_at,
    hours.scenario,
    max(hours.horizon_h) as horizon_h,
    sum(hours.power_kw) as power_kw,
    bool_or(hours.is_warm_up) as is_warm_up
from hours
inner join members using (run_id, site_id)
group by all
having count(*) = members.site_count
