{# False if the check is named in the setting quality.skip. #}
{% macro checking(flag) -%}
    {{ 'false' if flag in var('skip', []) else 'true' }}
{%- endmacro %}

{# Summed as decimals, so that the answer does not depend on the order of the rows. #}
{% macro exactly(value) -%}
    ({{ value }})::decimal(18, 8)
{%- endmacro %}

{% macro is_possible(variable, value, stamp) -%}
    case {{ variable }}
        when 'wind_speed_ms' then {{ value }} between 0 and 60
        when 'wind_direction_deg' then {{ value }} between 0 and 360
        when 'power_kw' then abs({{ value }}) < 1e9 and coalesce({{ value }} / capacity_kw between -0.1 and 1.2, true)
        when 'ghi_wm2' then {{ value }} between -30 and {{ highest_ghi(stamp, 'latitude', 'longitude') }}
        when 'temperature_c' then {{ value }} between -70 and 60
        when 'pressure_hpa' then {{ value }} between 500 and 1100
    end
{%- endmacro %}

{# Whether a period that the user excluded overlaps a sensor's step. #}
{% macro is_excluded(sensors, minutes=60) -%}
    exists (
        select 1 from {{ ref('stg_exclusions') }} as exclusions
        where
            exclusions.site_id = {{ sensors }}.site_id
            and {{ sensors }}.valid_at > exclusions.starts_at
            and {{ sensors }}.valid_at - interval {{ minutes }} minute < exclusions.ends_at
            and (exclusions.asset_id is null or exclusions.asset_id = {{ sensors }}.asset_id)
            and (exclusions.height_m is null or exclusions.height_m = {{ sensors }}.height_m)
            and (exclusions.variable is null or exclusions.variable = {{ sensors }}.variable)
    )
{%- endmacro %}

{# The site's meter if it has one. Else the sum of its units, if half report: the others are taken to do the same. #}
{% macro site_power(meter_kw, units_kw, unit_count, usual_count) -%}
    coalesce({{ meter_kw }}, case
        when 2 * {{ unit_count }} >= {{ usual_count }} then {{ units_kw }}::double * {{ usual_count }} / {{ unit_count }}
    end)
{%- endmacro %}

{% macro same_sensor(one, other) -%}
    {{ one }}.site_id = {{ other }}.site_id and {{ one }}.variable = {{ other }}.variable
    and {{ one }}.asset_id is not distinct from {{ other }}.asset_id
    and {{ one }}.height_m is not distinct from {{ other }}.height_m
{%- endmacro %}
