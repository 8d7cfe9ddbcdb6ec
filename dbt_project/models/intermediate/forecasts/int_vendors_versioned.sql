{% set variables = ['wind_speed_ms', 'power_kw', 'ghi_wm2'] -%}

with given as not materialized (
    select
        *,
        {{ step_ending('valid_at') }} as hour_ending_at
    from {{ ref('stg_forecasts') }}
),

moments as (
    select distinct
        site_id,
        model,
        issued_at,
        hour_ending_at,
        available_at
    from given
),

-- A correction replaces the values that it gives, and leaves the others.
parts as (
    select
        moments.*,
        {% for name in variables -%}
            arg_max(given.{{ name }}, given.load_id::hugeint << 40 | given.file_row) as {{ name }},
        {% endfor -%}
        given.valid_at
    from moments
    inner join given using (site_id, model, issued_at, hour_ending_at)
    where given.available_at <= moments.available_at
    group by all
)

select
    site_id,
    model,
    issued_at,
    hour_ending_at as valid_at,
    {% for name in variables -%}
        avg({{ name }}) filter (isfinite({{ name }})) as {{ name }},
    {% endfor -%}
    available_at
from parts
group by all
