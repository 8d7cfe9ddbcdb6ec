{{ config(
    materialized='incremental',
    incremental_strategy='append',
    pre_hook="{{ forget_changed('nwp') }}",
    tags=['sites', 'nwp']
) }}

{% set changed = '(' ~ changed_sites('nwp') ~ ')' %}
{% set news -%}
    {{ ref('stg_nwp') }} inner join {{ changed }} as changed using (site_id)
    where available_at >= since and available_at >= {{ earliest('since', changed) }}
{%- endset %}

with moments as (
    select distinct
        site_id,
        nwp_model,
        run_at,
        {{ step_ending('valid_at') }} as hour_ending_at,
        available_at
    from {{ news }}
),

given as (
    select
        *,
        {{ step_ending('valid_at') }} as hour_ending_at
    from {{ ref('stg_nwp') }}
    {% if is_incremental() %}where run_at >= {{ earliest('run_at', news) }}{% endif %}
),

-- A correction replaces the values that it gives, and leaves the others.
parts as (
    select
        moments.*,
        {% for name in ['wind_speed_ms', 'u_ms', 'v_ms', 'ghi_wm2', 'temperature_c', 'pressure_hpa'] -%}
            arg_max(given.{{ name }}, given.load_id::hugeint << 40 | given.file_row) as {{ name }},
        {% endfor -%}
        {% for name in ['dew_point_c', 'cloud_cover_pct'] -%}
            arg_max(given.predictors['{{ name }}'], given.load_id::hugeint << 40 | given.file_row) as {{ name }},
        {% endfor -%}
        given.height_m,
        given.valid_at
    from moments
    inner join given using (site_id, nwp_model, run_at, hour_ending_at)
    where given.available_at <= moments.available_at
    group by all
),

levels as (
    select
        site_id,
        nwp_model,
        run_at,
        hour_ending_at,
        available_at,
        height_m,
        avg(wind_speed_ms) filter (wind_speed_ms between 0 and 60) as speed,
        avg(u_ms) filter (wind_speed_ms between 0 and 60) as u,
        avg(v_ms) filter (wind_speed_ms between 0 and 60) as v,
        avg(greatest(ghi_wm2, 0)) filter (ghi_wm2 between -50 and 1600) as ghi_wm2,
        avg(temperature_c) filter (temperature_c between -90 and 60) as temperature_c,
        avg(dew_point_c) filter (dew_point_c between -90 and 60) as dew_point_c,
        avg(cloud_cover_pct) filter (cloud_cover_pct between 0 and 100) as cloud_cover_pct,
        avg(pressure_hpa) filter (pressure_hpa between 500 and 1100) as pressure_hpa
    from parts
    group by all
),

hours as (
    select
        site_id,
        nwp_model,
        run_at,
        hour_ending_at as valid_at,
        available_at,
        hub_height_m,
        {% for name in ['speed', 'u', 'v', 'height_m'] -%}
            arg_min({{ name }}, (coalesce(abs(height_m - coalesce(hub_height_m, 150)), 0), -height_m))
            filter (speed is not null) as nearest_{{ name }},
        {% endfor -%}
        {{ shear_exponent('speed', 'height_m') }} as shear,
        avg(ghi_wm2) as ghi_wm2,
        avg(temperature_c) as temperature_c,
        avg(dew_point_c) as dew_point_c,
        avg(cloud_cover_pct) as cloud_cover_pct,
        avg(pressure_hpa) as pressure_hpa
    from levels
    inner join {{ ref('stg_sites') }} using (site_id)
    group by all
)

select
    site_id,
    nwp_model,
    run_at,
    valid_at,
    available_at,
    {% for name, source in [('wind_speed_ms', 'speed'), ('u_ms', 'u'), ('v_ms', 'v')] -%}
        nearest_{{ source }} * {{ height_factor('nearest_height_m', 'hub_height_m', 'shear') }} as {{ name }},
    {% endfor -%}
    shear,
    ghi_wm2,
    temperature_c,
    dew_point_c,
    cloud_cover_pct,
    pressure_hpa,
    100 * pressure_hpa / (287.05 * (temperature_c + 273.15)) as density_kgm3
from hours
order by available_at
