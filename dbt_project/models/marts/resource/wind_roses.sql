with cells as (
    select
        run_id,
        site_id,
        period,
        series,
        floor(wind_direction_deg / 20 + 0.5)::integer % 18 * 20 as sector_deg,
        case
            when wind_speed_ms < 3 then 0
            when wind_speed_ms < 9 then 3
            when wind_speed_ms < 12 then 9
            else 12
        end as speed_from_ms,
        count(*) as sample_size
    from {{ ref('int_winds_compared') }}
    where wind_direction_deg is not null
    group by all
)

select
    *,
    100 * sample_size / sum(sample_size) over (partition by site_id, period, series) as frequency_pct
from cells
