with entries as (
    select
        site_id,
        node,
        height_m,
        valid_at,
        load_id,
        file_row,
        unnest(list_concat(
            [
                { 'key': 'wind_speed_ms', 'value': wind_speed_ms },
                -- A dead calm has no direction, yet nothing is missing.
                { 'key': 'wind_direction_deg', 'value': coalesce(wind_direction_deg, if(wind_speed_ms = 0, 0, null)) },
                { 'key': 'temperature_c', 'value': temperature_c },
                { 'key': 'pressure_hpa', 'value': pressure_hpa },
                { 'key': 'ghi_wm2', 'value': ghi_wm2 }
            ],
            map_entries(predictors)
        )) as entry
    from {{ ref('stg_reference') }}
),

newest as (
    select
        site_id,
        node,
        height_m,
        valid_at,
        entry.key as variable,
        arg_max(entry.value, (load_id::bigint << 40) + file_row) as value
    from entries
    where
        isfinite(entry.value) and case entry.key
            when 'wind_speed_ms' then entry.value between 0 and 90
            when 'wind_direction_deg' then entry.value between 0 and 360
            else entry.value not in (-999, -9999)
        end
    group by all
)

select
    site_id,
    node,
    height_m,
    variable,
    {{ step_ending('newest.valid_at') }} as valid_at,
    case
        when variable = 'wind_direction_deg'
            then {{ direction_from('avg(-sin(radians(value)))', 'avg(-cos(radians(value)))') }}
        else avg(value)
    end as value
from newest
group by site_id, node, height_m, variable, {{ step_ending('newest.valid_at') }}
