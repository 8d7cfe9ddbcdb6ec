{{ config(
    materialized='incremental',
    incremental_strategy='append',
    pre_hook="{{ forget_changed('observations') }}",
    tags=['sites', 'observations', 'exclusions']
) }}

{{ sensor_means(
    60, ['wind', 'solar'], ['wind_speed_ms', 'wind_direction_deg', 'power_kw', 'ghi_wm2', 'temperature_c', 'pressure_hpa']
) }}
order by available_at
