"""The scheduler's duties. Each takes its own turn at the warehouse, and says what it did."""

import logging
from datetime import datetime, timedelta
from math import ceil
from pathlib import Path

from gustline.warehouse.database import Warehouse
from gustline.warehouse.publishing import postgres, published
from gustline.warehouse.runs import Run
from gustline.warehouse.shaping import custom
from gustline.workspace import Folder
from gustline_jobs.diagnose import warnings_for
from gustline_jobs.exports.nominations import file_nominations
from gustline_jobs.exports.stored import export_mart
from gustline_jobs.forecasting import job
from gustline_jobs.forecasting.starts import next_to_relearn
from gustline_jobs.scheduling.timetable import Timetable
from gustline_jobs.scoring import job as scoring
from gustline_jobs.scoring.turns import next_turn
from gustline_jobs.shared.notes import note_lines
from gustline_jobs.shared.sites import chosen_sites
from gustline_jobs.trading.losses import lost_energy
from gustline_jobs.trading.markets import DAY, site_markets

NEAR_GATE = timedelta(hours=13)  # the longest notice, and a step
log = logging.getLogger("gustline")


def forecast(folder: Folder, issue: datetime) -> str:
    with Warehouse.open(folder) as warehouse:
        is_day_ahead = Timetable(warehouse.settings).is_day_ahead(issue)
        horizon = _day_ahead_horizon(warehouse, issue) if is_day_ahead else None
        run = job.forecast(warehouse, issue, job.Options(horizon=horizon))
    return _told(run) + (", day-ahead" if is_day_ahead else "")


def is_relearning_unfinished(folder: Folder, issue: datetime) -> bool:
    with Warehouse.open(folder) as warehouse:
        return bool(next_to_relearn(warehouse, issue))


def relearn(folder: Folder, issue: datetime) -> str:
    """Makes some provisional forecasts again, from all their history. What was issued stays on record."""
    with Warehouse.open(folder) as warehouse:
        if not (site_ids := next_to_relearn(warehouse, issue)):
            return "no site is waiting"
        return _told(job.forecast(warehouse, issue, job.Options(sites=tuple(site_ids))))


def nominate(folder: Folder, now: datetime) -> str:
    with Warehouse.open(folder) as warehouse:
        return (
            ", ".join(str(path.relative_to(folder.root)) for path in file_nominations(warehouse, now)) or "none is new"
        )


def losses(folder: Folder) -> str:
    with Warehouse.open(folder) as warehouse:
        return _told(lost_energy(warehouse))


def score(folder: Folder, due_at: datetime) -> str:
    with Warehouse.open(folder) as warehouse:
        if not (site_ids := next_turn(warehouse, due_at)):
            return "no site is waiting"
        return _told(scoring.score(warehouse, site_ids, modes=("live",)))


def is_scoring_unfinished(folder: Folder, due_at: datetime) -> bool:
    with Warehouse.open(folder) as warehouse:
        return bool(next_turn(warehouse, due_at))


def diagnose(folder: Folder) -> str:
    """What `ingest` would have warned a person of."""
    with Warehouse.open(folder) as warehouse:
        warnings = warnings_for(warehouse, chosen_sites(warehouse, ()))
    for warning in warnings:
        log.warning("%s", warning)
    return "see above" if warnings else "nothing suspect"


def export(folder: Folder) -> str:
    with Warehouse.open(folder) as warehouse:
        names, timezone = warehouse.settings.schedule.exports, warehouse.settings.schedule.timezone
        if any(name.startswith("custom.") for name in names):
            custom.refresh(warehouse)  # a model that is a table would still be as the last publication left it
        for name in names:
            export_mart(warehouse.driver, Path(name).stem, folder.exports / name, timezone=timezone)
    return ", ".join(names) or "none is set"


def publish(folder: Folder, now: datetime) -> str:
    with Warehouse.open(folder) as warehouse:
        published.publish(warehouse, now)
    return str(folder.published)


def mirror(folder: Folder) -> str:
    return f"{postgres.mirror(folder):,} rows sent"


def report(folder: Folder) -> str:
    from gustline_jobs.report import report

    with Warehouse.open(folder) as warehouse:
        return ", ".join(map(str, report(warehouse)))


def _day_ahead_horizon(warehouse: Warehouse, issue: datetime) -> int:
    """At least to the end of each market's next delivery day, if its gate is near."""
    settings = warehouse.settings
    gates = ((market, market.gate_from(issue)) for market in set(site_markets(warehouse).values()))
    ends = (
        market.midnight(gate.local_date + DAY) for market, gate in gates if gate and gate.closes_at - issue < NEAR_GATE
    )
    needed_h = (ceil((end - issue) / timedelta(hours=1)) + 1 for end in ends)
    return max(settings.schedule.day_ahead_h, settings.forecast.horizon, *needed_h)


def _told(run: Run) -> str:
    for level, line in note_lines(run.notes):
        log.log(logging.ERROR if level == "error" else logging.WARNING, "run %d, %s", run.run_id, line)
    return f"run {run.run_id}"
