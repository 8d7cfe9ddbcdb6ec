"""`forecast` and `backtest`: the same run, for one issue or for many."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from datetime import UTC, datetime, timedelta

from gustline.errors import GustlineError
from gustline.settings.forecast import LONGEST_HORIZON_H
from gustline.settings.uncertainty import MOST_SCENARIOS, UncertaintySettings, rising_levels
from gustline.warehouse.database import Warehouse
from gustline.warehouse.runs import Run, start_run
from gustline_jobs.forecasting.clock import Clock
from gustline_jobs.forecasting.portfolios import covered_portfolios, record_portfolios
from gustline_jobs.forecasting.replay import Replay
from gustline_jobs.forecasting.rows import Order
from gustline_jobs.scoring.job import score
from gustline_jobs.shared.sites import chosen_sites
from gustline_jobs.shared.times import parse_hours, parse_time
from gustline_jobs.shared.workers import dismiss_workers
from gustline_jobs.solar.classify import classify_if_solar

CLOCK_SLACK = timedelta(minutes=5)
_LONGEST_ISSUED = """
    select max(len(has_nwp)) from intermediate.int_issues_current where mode = 'live' and issued_at = $at
"""


@dataclass(frozen=True)
class Options:
    sites: tuple[str, ...] = ()  # all, if empty
    horizon: int | None = None  # the setting, if not given
    all_models: bool = False
    quantiles: Sequence[float] | None = None  # if not given, the setting when live and none in a backtest
    scenarios: int | None = None  # likewise


def forecast(warehouse: Warehouse, at: datetime | str | None, options: Options) -> Run:
    """One live issue: at the time given, or else the latest that is due."""
    time = datetime.now(UTC) if at is None else parse_time(at)
    if time > datetime.now(UTC) + CLOCK_SLACK:  # it would hide every real issue until then
        raise GustlineError(f"{time:%F %R} UTC is in the future; a time with no offset is read as UTC.")
    clock = Clock(60 * warehouse.settings.forecast.issue_minute) if at is None else Clock.through(time)
    issue = clock.issue_by(time)
    if options.horizon is None:  # an issue made again replaces the first, and must not cut a day-ahead one short
        stored = warehouse.value(_LONGEST_ISSUED, at=clock.time(issue)) or 0
        options = replace(options, horizon=max(stored, warehouse.settings.forecast.horizon))
    return _run(warehouse, "forecast", "live", clock, range(issue, issue + 1), options)


def backtest(warehouse: Warehouse, start: datetime | str, end: datetime | str, every: str, options: Options) -> Run:
    """Replays the issues from start to end, both included, then scores them."""
    first, last = parse_time(start), parse_time(end)
    if last < first:
        raise GustlineError(
            f"The backtest would end ({last:%Y-%m-%d %H:%M}) before it starts ({first:%Y-%m-%d %H:%M})."
        )
    clock = Clock.through(first)
    issues = range(clock.issue_by(first), clock.issue_by(last) + 1, parse_hours(every))
    run = _run(warehouse, "backtest", "backtest", clock, issues, options)
    dismiss_workers()
    run.notes.extend(score(warehouse, options.sites, modes=("backtest",)).notes)
    classify_if_solar(warehouse, options.sites)
    return run


def _run(warehouse: Warehouse, job: str, mode: str, clock: Clock, issues: range, options: Options) -> Run:
    settings = warehouse.settings.forecast
    horizon = settings.horizon if options.horizon is None else options.horizon
    if not 1 <= horizon <= LONGEST_HORIZON_H:
        raise GustlineError(f"The horizon must be from 1 to {LONGEST_HORIZON_H} hours, not {horizon}.")
    usual = warehouse.settings.uncertainty if mode == "live" else UncertaintySettings(quantiles=())
    levels, scenarios = _distributions(options, usual)
    order = Order(clock, issues, horizon, options.all_models, levels, scenarios)
    site_ids = chosen_sites(warehouse, options.sites)
    portfolios = covered_portfolios(warehouse, site_ids) if scenarios else {}
    span = {"from": clock.time(issues[0]), "to": clock.time(issues[-1]), "every_h": issues.step}
    settled = asdict(replace(options, horizon=horizon, quantiles=levels, scenarios=scenarios))
    with start_run(warehouse, job, mode, settings.model_dump() | settled | span) as run:
        Replay(run, order, site_ids).go()
        if scenarios:
            levels = levels or warehouse.settings.uncertainty.quantiles
            record_portfolios(run, portfolios, levels, is_whole=site_ids == chosen_sites(warehouse, ()))
    return run


def _distributions(options: Options, usual: UncertaintySettings) -> tuple[tuple[float, ...], int]:
    scenarios = usual.scenarios if options.scenarios is None else options.scenarios
    if not 0 <= scenarios <= MOST_SCENARIOS:
        raise GustlineError(f"The number of scenarios must be from 0 to {MOST_SCENARIOS}, not {scenarios}.")
    try:
        return usual.quantiles if options.quantiles is None else rising_levels(options.quantiles), scenarios
    except ValueError as error:
        raise GustlineError(f"Quantiles: {error}. Write them like 0.1,0.5,0.9.") from error
