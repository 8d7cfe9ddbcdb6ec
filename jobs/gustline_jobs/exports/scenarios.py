"""One issue's scenarios as a wide table, which a controller can read as a matrix."""

from datetime import datetime

import numpy as np
import pyarrow as pa

from gustline.errors import GustlineError
from gustline.warehouse.database import Warehouse
from gustline_jobs.shared.sites import chosen_sites
from gustline_jobs.shared.times import parse_time

# A site's latest live issue comes before any of its backtests, however late they run.
_ISSUES = """
    select distinct on (site_id) site_id, variable, issued_at, run_id
    from marts.scenarios
    where site_id in $sites and model = $model and scenario = 1
        and coalesce(variable = $variable, true) and coalesce(issued_at = $at::timestamptz, true)
    order by site_id, mode = 'live' desc, issued_at desc, variable = 'power_kw' desc
"""
_PATHS = """
    select valid_at, list(value order by scenario) as paths from marts.scenarios
    where run_id = $run_id and site_id = $site_id and variable = $variable and issued_at = $issued_at and model = $model
    group by all order by all
"""
_LATEST_ISSUE = "select max(issued_at) from marts.latest_forecasts where site_id = $site_id"


def wide_scenarios(
    warehouse: Warehouse, site: str | None, variable: str | None, model: str, at: datetime | str | None
) -> pa.Table:
    time = None if at is None else parse_time(at)
    sites = chosen_sites(warehouse, [] if site is None else [site])
    issues = warehouse.rows(_ISSUES, sites=sites, model=model, variable=variable, at=time)
    if not issues:
        asked = {"for": site, "of": variable, "issued at": time and f"{time:%Y-%m-%d %H:%M} UTC"}
        which = "".join(f" {word} {value}" for word, value in asked.items() if value)
        raise GustlineError(
            f"There are no {model!r} scenarios{which}; draw some with `gustline forecast --scenarios N`."
        )
    if len(issues) > 1:
        raise GustlineError(f"Name a site with --site, such as {issues[0]['site_id']}: {len(issues)} have scenarios.")
    (issue,) = issues
    if time is None and (latest := warehouse.value(_LATEST_ISSUE, site_id=issue["site_id"])):
        _check_is_latest(issue["issued_at"], latest)
    rows = warehouse.table(_PATHS, model=model, **issue)
    paths = np.array(rows["paths"].to_pylist()).round(3)
    return pa.table(
        {name: [issue[name]] * len(rows) for name in ("site_id", "variable", "issued_at")}
        | {"valid_at": rows["valid_at"]}
        | {f"scenario_{number}": path for number, path in enumerate(paths.T, 1)}
    )


def _check_is_latest(drawn_at: datetime, latest: datetime) -> None:
    """A controller would take whatever it is given for the present outlook."""
    if drawn_at < latest:
        raise GustlineError(
            f"The latest forecast, of {latest:%F %R} UTC, has no such scenarios. Draw some with "
            f"`gustline forecast --scenarios N`, or ask for the older ones with --at {drawn_at:%FT%R}Z."
        )
