{# The cosine of the sun's zenith angle, good to about a degree: enough for limits, not for forecasts. #}
{% macro cos_zenith(stamp, latitude, longitude) -%}
    {%- set day = '(epoch(' ~ stamp ~ ') / 86400)' -%}
    {%- set season = '(2 * pi() * (' ~ day ~ ' - 80) / 365.2422)' -%}
    {%- set declination = 'asin(0.3978 * sin(' ~ season ~ ' + 0.0334 * cos(' ~ season ~ ' - 0.23) - 0.02))' -%}
    {%- set equation_of_time = '0.0431 * sin(2 * ' ~ season ~ ') - 0.0334 * cos(' ~ season ~ ' - 0.23)' -%}
    (
        sin(radians({{ latitude }})) * sin({{ declination }})
        - cos(radians({{ latitude }})) * cos({{ declination }})
        * cos(2 * pi() * {{ day }} + radians({{ longitude }}) + {{ equation_of_time }})
    )
{%- endmacro %}

{# BSRN's physically possible GHI, with the sun at its nearest, and at its highest in the hour
   that ends at the stamp. Where the site's place is unknown, the sun may be overhead. #}
{% macro highest_ghi(stamp, latitude, longitude) -%}
    100 + 1.5 * 1408 * pow(greatest(0, coalesce(greatest(
        {{ cos_zenith(stamp, latitude, longitude) }},
        {{ cos_zenith(stamp ~ ' - interval 60 minute', latitude, longitude) }}
    ), 1)), 1.2)
{%- endmacro %}
