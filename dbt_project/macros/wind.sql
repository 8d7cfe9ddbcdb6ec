{# Where a wind comes from, given the vector along which it blows. #}
{% macro direction_from(u, v) -%}
    case when {{ u }} != 0 or {{ v }} != 0 then (degrees(atan2(-{{ u }}, -{{ v }})) + 360) % 360 end
{%- endmacro %}

{# Aggregates: the exponent of the power law through the speeds at several heights. #}
{% macro shear_exponent(speed, height) -%}
    nullif(regr_slope(ln(greatest({{ speed }}, 0.5)), ln({{ height }})) filter ({{ speed }} is not null), 'nan')
{%- endmacro %}

{# What a speed is multiplied by to reach another height. Without a known shear, 1/7 is the custom. #}
{% macro height_factor(from_height, to_height, shear) -%}
    coalesce(pow({{ to_height }} / {{ from_height }}, least(greatest(coalesce({{ shear }}, 1 / 7), 0), 0.6)), 1)
{%- endmacro %}
