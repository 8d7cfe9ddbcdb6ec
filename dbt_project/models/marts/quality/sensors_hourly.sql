select
    site_id,
    asset_id,
    height_m,
    variable,
    valid_at,
    available_at,
    value,
    measured_value,
    flag,
    part_count as reading_count,
    part_count - good_part_count as out_of_range_count,
    duplicate_count,
    conflict_count
from {{ ref('int_sensors_versioned') }}
qualify available_at = max(available_at) over (partition by site_id, asset_id, height_m, variable, valid_at)
