"""A site's measured power at the step of its announcements."""

import pandas as pd

from gustline.warehouse.database import Warehouse

_HOURLY = "select valid_at, power_kw from marts.observations_hourly where site_id = $site_id and power_kw is not null"

# The cleaned hour gives the mean; the readings of its sound sensors give only the course within it.
_FINE = f"""
    with readings as (
        select asset_id, height_m, valid_at, arg_max(power_kw, (load_id, available_at, file_row)) as power_kw
        from staging.stg_observations where site_id = $site_id and power_kw is not null group by all
    ),
    sound as (
        select asset_id, height_m, valid_at as hour from intermediate.int_sensors_versioned
        where site_id = $site_id and variable = 'power_kw'
        group by all having arg_max(value is not null and good_part_count = part_count, available_at)
    ),
    steps as (
        select asset_id, height_m, to_timestamp(ceil(epoch(valid_at) / 3600) * 3600) as hour,
            to_timestamp(ceil(epoch(valid_at) / $step_s) * $step_s) as step, avg(power_kw) as power_kw
        from readings group by all
    ),
    swings as (
        select steps.asset_id, steps.hour, step, power_kw - avg(power_kw) over sensor as swing_kw
        from steps semi join sound on steps.hour = sound.hour
            and (steps.asset_id, steps.height_m) is not distinct from (sound.asset_id, sound.height_m)
        window sensor as (partition by steps.asset_id, steps.height_m, steps.hour)
        qualify count(*) over sensor = 3600 / $step_s
    )
    select step as valid_at,
        any_value(hourly.power_kw) + coalesce(avg(swing_kw) filter (asset_id is null), sum(swing_kw)) as power_kw
    from swings join ({_HOURLY}) as hourly on hourly.valid_at = swings.hour
    group by step
"""


def measured_power(warehouse: Warehouse, site_id: str, step_minutes: int) -> tuple[pd.Series, int]:
    """Power in kW by the end of each step, and the step: 60 if most hours were not measured more finely."""
    hourly = warehouse.table(_HOURLY, site_id=site_id)
    if step_minutes < 60:
        fine = warehouse.table(_FINE, site_id=site_id, step_s=60 * step_minutes)
        if 2 * len(fine) * step_minutes >= 60 * len(hourly):
            return fine.to_pandas().set_index("valid_at").power_kw, step_minutes
    return hourly.to_pandas().set_index("valid_at").power_kw, 60
