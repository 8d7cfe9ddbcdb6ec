with flagged as (
    select * from {{ ref('int_sensors_flagged') }}
    where variable != 'power_kw'
    union all by name
    select * exclude (wind_speed_ms) from {{ ref('int_power_flagged') }}
)

select
    * exclude (value),
    value as measured_value,
    -- Power that was held down is still what was delivered.
    case when flag is null or flag in ('stopped', 'curtailed', 'off_curve') then value end as value,
    coalesce(flag in ('stopped', 'curtailed') or (flag = 'off_curve' and measured_value < expected_kw), false)
        as is_held_down
from flagged
