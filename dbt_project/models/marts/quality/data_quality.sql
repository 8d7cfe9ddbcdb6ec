{% set names = [
    'excluded', 'out_of_range', 'sparse', 'dead', 'frozen', 'too_smooth', 'stopped', 'curtailed', 'off_curve'
] %}

with hours as (
    select
        *,
        date_trunc('month', make_timestamp(epoch_us(valid_at) - 1))::date as month
    from {{ ref('sensors_hourly') }}
),

tallies as materialized (
    select
        site_id,
        asset_id,
        height_m,
        variable,
        month,
        min(epoch(valid_at)) - 3600 as first_s,
        max(epoch(valid_at)) as last_s,
        count(*) as measured_h,
        count(value) as usable_h,
        {% for flag in names -%}
            count(*) filter (flag = '{{ flag }}') as {{ flag }}_h,
        {% endfor -%}
        sum(duplicate_count)::bigint as duplicate_count,
        sum(conflict_count)::bigint as conflict_count
    from hours
    group by all
),

-- Every month of the site's record, so that one in which a sensor sent nothing shows too.
months as (
    select
        site_id,
        unnest(generate_series(min(month), max(month), interval 1 month))::date as month,
        min(first_s) as first_s,
        max(last_s) as last_s
    from tallies
    group by site_id
),

sensors as (
    select distinct
        site_id,
        asset_id,
        height_m,
        variable
    from tallies
),

due as (
    select
        sensors.*,
        months.month,
        (
            (least(last_s, epoch(months.month + interval 1 month)) - greatest(first_s, epoch(months.month))) / 3600
        )::bigint as expected_h
    from sensors
    inner join months using (site_id)
)

select
    due.*,
    100 * coalesce(tallies.usable_h, 0) / due.expected_h as coverage_pct,
    due.expected_h - coalesce(tallies.measured_h, 0) as missing_h,
    {% for flag in names -%}
        coalesce(tallies.{{ flag }}_h, 0) as {{ flag }}_h,
    {% endfor -%}
    coalesce(tallies.duplicate_count, 0) as duplicate_count,
    coalesce(tallies.conflict_count, 0) as conflict_count
from due
left join tallies on {{ same_sensor('due', 'tallies') }} and due.month = tallies.month
