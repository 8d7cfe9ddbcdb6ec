{{ config(
    materialized='incremental',
    incremental_strategy='delete+insert',
    unique_key=['site_id', 'valid_at', 'available_at'],
    tags=['sites', 'observations']
) }}

with changed as (
    {{ changed_sites('observations') }}
),

moments as (
    select distinct
        site_id,
        hour_ending_at,
        readings.known_at
    from {{ ref('int_observations_checked') }} as readings
    inner join changed using (site_id)
    where readings.known_at >= changed.since
),

parts as (
    select
        site_id,
        hour_ending_at,
        moments.known_at,
        readings.asset_id,
        readings.height_m,
        readings.variable,
        readings.valid_at,
        arg_max_null(
            case when readings.is_in_range then readings.value end,
            (readings.available_at, readings.load_id, readings.file_row)
        ) as value
    from moments
    inner join {{ ref('int_observations_checked') }} as readings using (site_id, hour_ending_at)
    where readings.known_at <= moments.known_at
    group by all
)

select
    site_id,
    asset_id,
    height_m,
    variable,
    hour_ending_at as valid_at,
    known_at as available_at,
    count(*) as part_count,
    count(value) as good_part_count,
    case
        when variable = 'wind_direction_deg'
            then {{ direction_from('avg(-sin(radians(value)))', 'avg(-cos(radians(value)))') }}
        else avg(value)
    end as value
from parts
group by site_id, asset_id, height_m, variable, hour_ending_at, known_at
