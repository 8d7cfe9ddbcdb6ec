{{ config(
    materialized='incremental',
    incremental_strategy='append',
    pre_hook="{{ forget_changed('observations') }}",
    tags=['sites', 'observations', 'exclusions']
) }}

{{ sensor_means(60, ['wind', 'solar']) }}
order by available_at
