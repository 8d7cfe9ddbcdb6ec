"""Each site's and turbine's curve by the method of bins, from clean hours."""

from collections.abc import Sequence

from gustline.errors import GustlineError
from gustline.warehouse.database import Warehouse
from gustline.warehouse.runs import Run, start_run
from gustline.warehouse.tables import quality
from gustline_jobs.curves.air import DENSITY_KGM3
from gustline_jobs.shared.sites import chosen_sites
from gustline_jobs.shared.times import Time, parse_period

_BINS = f"""
    with site_hours as materialized (
        select site_id, valid_at, wind_speed_ms, power_kw, is_restricted, {DENSITY_KGM3} as density_kgm3
        from marts.observations_hourly join marts.sites using (site_id)
        where site_id in $sites and kind = 'wind' and valid_at > $start and valid_at <= $end
    ),
    turbine_hours as (
        select
            site_id, asset_id, valid_at,
            avg(value) filter (variable = 'wind_speed_ms') as own_speed_ms,
            bool_or(variable = 'wind_speed_ms') as has_anemometer,
            avg(value) filter (variable = 'power_kw' and flag is null) as power_kw
        from marts.sensors_hourly
        where site_id in $sites and asset_id is not null and valid_at > $start and valid_at <= $end
        group by all
    ),
    pairs as (
        select site_id, null as asset_id, wind_speed_ms, power_kw, density_kgm3 from site_hours where not is_restricted
        union all
        select
            site_id, asset_id,
            if(bool_or(has_anemometer) over (partition by site_id, asset_id), own_speed_ms, wind_speed_ms),
            turbine_hours.power_kw, density_kgm3
        from turbine_hours join site_hours using (site_id, valid_at)
    ),
    corrected as (
        select
            site_id, asset_id, power_kw,
            2 * count(density_kgm3) over unit > count(*) over unit as is_density_corrected,
            wind_speed_ms * if(is_density_corrected, cbrt(density_kgm3 / 1.225), 1) as speed_ms
        from pairs where wind_speed_ms is not null and power_kw is not null
        window unit as (partition by site_id, asset_id)
    )
    select
        site_id, asset_id, avg(speed_ms) as wind_speed_ms, avg(power_kw) as power_kw,
        stddev_samp(power_kw) as power_sd_kw, count(*) as sample_size, is_density_corrected
    from corrected where speed_ms is not null
    group by site_id, asset_id, is_density_corrected, floor(2 * speed_ms + 0.5) having sample_size >= 3
    order by site_id, asset_id nulls first, wind_speed_ms
"""


def power_curves(warehouse: Warehouse, sites: Sequence[str] = (), start: Time = None, end: Time = None) -> Run:
    site_ids, period = chosen_sites(warehouse, sites), parse_period(start, end)
    with start_run(warehouse, "power-curves", "study", {"sites": sites, "from": start, "to": end}) as run:
        bins = warehouse.table(_BINS, sites=site_ids, **period)
        if not len(bins):
            raise GustlineError("No curve: no wind site has enough clean hours with both wind speed and power.")
        run.write(quality.power_curves, bins)
        for site_id in sorted(set(sites) - set(bins["site_id"].to_pylist())):
            run.note(site_id, "warning", "No curve: too few clean hours have both wind speed and power.")
    return run
