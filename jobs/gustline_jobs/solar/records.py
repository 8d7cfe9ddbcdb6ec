"""What the studies share: each solar site's whole record, and a run that works through the sites."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from functools import partial

from gustline.errors import GustlineError
from gustline.methods.online.evidence import Evidence
from gustline.methods.solar.choices import Setup
from gustline.methods.solar.light import Light
from gustline.warehouse.database import Warehouse
from gustline.warehouse.runs import Run, start_run
from gustline_jobs.forecasting import sunlight
from gustline_jobs.forecasting.clock import Clock
from gustline_jobs.forecasting.fleet import Fleet
from gustline_jobs.forecasting.stint import UNPLACED
from gustline_jobs.shared.sites import chosen_sites
from gustline_jobs.shared.studies import Outcome, attempt, store
from gustline_jobs.shared.workers import share

_SPAN = """
    select (epoch(min(valid_at)) / 3600)::bigint - 1 as first, ceil(epoch(max(available_at)) / 3600)::bigint as last
    from intermediate.int_observations_versioned
    where site_id = $site_id and available_at <= coalesce($until::timestamptz, 'infinity')
"""


@dataclass(frozen=True)
class History:
    """All that was measured at a site by an issue."""

    evidence: Evidence
    setup: Setup
    first_hour: int
    issue: int

    def light(self) -> Light:
        site = self.evidence.site
        if site.latitude is None or site.longitude is None:
            raise GustlineError(UNPLACED)
        return Light.of_irradiance(self.evidence, self.first_hour, self.issue, self.setup.per_hour)


Study = Callable[[History], Outcome]


def solar_sites(warehouse: Warehouse, wanted: Sequence[str]) -> list[str]:
    solar = warehouse.table("select site_id from marts.sites where kind = 'solar'")["site_id"].to_pylist()
    return [site_id for site_id in chosen_sites(warehouse, wanted) if site_id in solar]


def run_study(
    warehouse: Warehouse,
    job: str,
    study: Study,
    sites: Sequence[str],
    *,
    until: datetime | None = None,
    options: Mapping[str, object] = {},
    must_deliver: bool = True,
) -> Run:
    """A site that the study refuses gets a warning. The run fails if all do, unless it need not deliver."""
    site_ids = solar_sites(warehouse, sites)
    if others := sorted(set(sites) - set(site_ids)):
        raise GustlineError(f"{others[0]} is not a solar site.")
    if not site_ids:
        raise GustlineError("There is no solar site; load one with `gustline ingest sites FILE`.")
    fleet, settings = Fleet.read(warehouse), warehouse.settings
    histories = (_read(warehouse, fleet, site_id, until) for site_id in site_ids)
    recorded = {"sites": site_ids, "until": until, **options, **settings.solar.model_dump()}
    worthwhile = len(site_ids) > (1 if must_deliver else 8)
    with start_run(warehouse, job, "study", recorded) as run:
        outcomes = share(partial(attempt, study), histories, settings.compute, worthwhile=worthwhile)
        store(run, site_ids, outcomes, doing="Studying", refusal_level="warning", must_deliver=must_deliver)
    return run


def _read(warehouse: Warehouse, fleet: Fleet, site_id: str, until: datetime | None) -> History:
    clock = Clock()
    by = until and clock.time(clock.issue_by(until))
    (span,) = warehouse.rows(_SPAN, site_id=site_id, until=by)
    first, last = span["first"] or 0, span["last"] or 0
    alone = replace(fleet, neighbours={site_id: []}, nwp_models={site_id: []})
    (evidence,) = alone.evidence(warehouse, [site_id], clock, first, last)
    evidence = sunlight.equip(warehouse, evidence, clock, first, last)
    return History(evidence, sunlight.setup(warehouse, site_id, clock), first, last)
