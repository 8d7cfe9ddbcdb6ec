{# One row a sensor, step and version, for the changed sites of these kinds. A site's step gets a new version,
   with all its sensors, whenever a part of it or a correction arrives. #}
{% macro sensor_means(minutes, kinds) -%}
    with changed as (
        select *
        from ({{ changed_sites('observations') }}) as spans
        inner join {{ ref('stg_sites') }} using (site_id)
        where kind in ('{{ kinds | join("', '") }}')
    ),

    readings as not materialized (
        select
            *,
            {{ step_ending('valid_at', minutes) }} as ending_at,
            greatest(ending_at, {{ step_ending('available_at', 1) }}) as known_at,
            hash(site_id, asset_id, height_m, valid_at) as stamp
        from {{ ref('stg_observations') }}
    ),

    -- The filters on load_id and valid_at change no result: they let DuckDB pass over old row groups.
    moments as materialized (
        select distinct
            site_id,
            ending_at,
            known_at as version_at
        from readings
        inner join changed using (site_id)
        where known_at >= since and load_id >= (
            select min(spans.load_id)
            from {{ source('raw', 'load_spans') }} as spans
            inner join ({{ changed_sites('observations') }}) as news using (site_id)
            where
                spans.kind = 'observations'
                and greatest(spans.last_valid_at, spans.last_available_at) > news.since - interval 60 minute
        )
    ),

    recent as not materialized (
        select * from readings
        where valid_at > (select min(ending_at) - interval {{ minutes }} minute from moments)
    ),

    repeated as materialized (
        select stamp from recent
        group by stamp
        having count(*) > 1
    ),

    known as not materialized (
        unpivot (
            select * from recent inner join moments using (site_id, ending_at)
            where known_at <= version_at
        )
        on wind_speed_ms, wind_direction_deg, power_kw, ghi_wm2, temperature_c, pressure_hpa
        into name variable value value
    ),

    -- Of the values given for one stamp, the last to arrive counts. Few stamps need this costly step.
    {% set part = 'site_id, asset_id, height_m, variable, ending_at, version_at, valid_at' -%}
    {% set arrival = '(epoch_ms(available_at)::hugeint * 4294967296 + load_id)' -%}
    parts as (
        select {{ part }}, known_at, value, false as is_duplicate, false as is_conflict
        from known anti join repeated using (stamp)
        union all
        select
            {{ part }},
            min(known_at),
            arg_max(value, {{ arrival }} * 1099511627776 + file_row),
            count(*) > 1 and min(value) = max(value),
            min(value) < max(value) and min({{ arrival }}) = max({{ arrival }})
        from known semi join repeated using (stamp)
        group by all
    ),

    checked as (
        select
            parts.*,
            case when {{ is_possible('variable', 'value', 'valid_at') }} then value end as good,
            case when variable = 'wind_direction_deg' then radians(good) end as angle
        from parts
        inner join changed using (site_id)
    )

    select
        site_id,
        asset_id,
        height_m,
        variable,
        ending_at as valid_at,
        version_at as available_at,
        version_at = min(known_at) as is_first_version,
        count(*)::integer as part_count,
        count(good)::integer as good_part_count,
        count(*) filter (is_duplicate)::integer as duplicate_count,
        count(*) filter (is_conflict)::integer as conflict_count,
        max(good) - min(good) as spread,
        case
            when spread = 0 then min(good)
            when variable != 'wind_direction_deg' then avg({{ exactly('good') }})
            else round({{ direction_from('sum(' ~ exactly('-sin(angle)') ~ ')', 'sum(' ~ exactly('-cos(angle)') ~ ')') }}, 5) % 360
        end as value
    from checked
    group by site_id, asset_id, height_m, variable, ending_at, version_at
{%- endmacro %}
