{{ config(
    materialized='incremental',
    incremental_strategy='delete+insert',
    unique_key=['site_id', 'valid_at', 'available_at'],
    tags=['sites', 'observations']
) }}

-- The windows run in order of arrival, so nothing that arrives later can change a version.
with changed as (
    {{ changed_sites('observations') }}
),

sensors as (
    select
        sensors.* exclude (value),
        changed.since,
        case when 2 * sensors.good_part_count >= max(sensors.part_count) over lately then sensors.value end as value
    from {{ ref('int_sensors_averaged') }} as sensors
    inner join changed using (site_id)
    where sensors.available_at >= changed.since - interval 192 hour
    window lately as (
        partition by site_id, sensors.asset_id, sensors.height_m, sensors.variable
        order by epoch(sensors.available_at) range 21600 preceding
    )
),

levels as (
    select
        site_id,
        valid_at,
        available_at,
        since,
        height_m,
        avg(value) filter (variable = 'wind_speed_ms') as wind_speed_ms,
        avg(-sin(radians(value))) filter (variable = 'wind_direction_deg') as east,
        avg(-cos(radians(value))) filter (variable = 'wind_direction_deg') as north,
        avg(value) filter (variable = 'power_kw' and asset_id is null) as meter_kw,
        sum(value) filter (variable = 'power_kw' and asset_id is not null) as turbines_kw,
        count(value) filter (variable = 'power_kw' and asset_id is not null) as turbine_count,
        avg(value) filter (variable = 'ghi_wm2') as ghi_wm2,
        avg(value) filter (variable = 'temperature_c') as temperature_c,
        avg(value) filter (variable = 'pressure_hpa') as pressure_hpa
    from sensors
    group by all
),

hours as (
    select
        site_id,
        valid_at,
        available_at,
        since,
        hub_height_m,
        arg_min(
            struct_pack(speed := wind_speed_ms, height := height_m),
            coalesce(abs(height_m - coalesce(hub_height_m, 1000)), 0)
        ) filter (wind_speed_ms is not null) as nearest,
        {{ shear_exponent('wind_speed_ms', 'height_m') }} as shear,
        {{ direction_from('avg(east)', 'avg(north)') }} as wind_direction_deg,
        avg(meter_kw) as meter_kw,
        sum(turbines_kw) as turbines_kw,
        sum(turbine_count) as turbine_count,
        avg(ghi_wm2) as ghi_wm2,
        avg(temperature_c) as temperature_c,
        avg(pressure_hpa) as pressure_hpa
    from levels
    inner join {{ ref('stg_sites') }} using (site_id)
    group by all
)

select
    site_id,
    valid_at,
    available_at,
    wind_direction_deg,
    ghi_wm2,
    temperature_c,
    pressure_hpa,
    false as is_restricted,
    nearest.speed * {{ height_factor(
        'nearest.height', 'coalesce(hub_height_m, max(nearest.height) over week)', 'shear'
    ) }} as wind_speed_ms,
    coalesce(meter_kw, case
        when 2 * turbine_count >= max(turbine_count) over week
            then turbines_kw * max(turbine_count) over week / turbine_count
    end) as power_kw
from hours
window week as (partition by site_id order by epoch(available_at) range 604800 preceding)
qualify available_at >= since
