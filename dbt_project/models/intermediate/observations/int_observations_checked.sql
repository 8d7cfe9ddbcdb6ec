with readings as (
    unpivot {{ ref('stg_observations') }}
    on wind_speed_ms, wind_direction_deg, power_kw, ghi_wm2, temperature_c, pressure_hpa
    into name variable value value
)

select
    readings.*,
    {{ step_ending('readings.valid_at') }} as hour_ending_at,
    greatest(hour_ending_at, {{ step_ending('readings.available_at', 1) }}) as known_at,
    isfinite(readings.value) and case readings.variable
        when 'wind_speed_ms' then readings.value between 0 and 60
        when 'wind_direction_deg' then readings.value between 0 and 360
        when 'power_kw' then coalesce(readings.value / sites.capacity_kw between -0.1 and 1.2, true)
        when 'ghi_wm2' then readings.value between -10 and 1600
        when 'temperature_c' then readings.value between -70 and 60
        when 'pressure_hpa' then readings.value between 500 and 1100
    end as is_in_range
from readings
inner join {{ ref('stg_sites') }} as sites on readings.site_id = sites.site_id
