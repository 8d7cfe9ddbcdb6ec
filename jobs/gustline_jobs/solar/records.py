"""What the studies share: each solar site's whole record, and a run that works through the sites."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import partial

import pandas as pd
import pyarrow as pa

from gustline.errors import GustlineError
from gustline.methods.online.evidence import Evidence
from gustline.methods.solar.choices import Setup
from gustline.methods.solar.light import Light
from gustline.warehouse.database import Warehouse
from gustline.warehouse.runs import Run, start_run
from gustline.warehouse.tables import metadata
from gustline_jobs.forecasting import sunlight
from gustline_jobs.forecasting.clock import Clock
from gustline_jobs.forecasting.fleet import Fleet
from gustline_jobs.forecasting.stint import UNPLACED
from gustline_jobs.shared.progress import progress
from gustline_jobs.shared.sites import chosen_sites
from gustline_jobs.workers import share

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


@dataclass(frozen=True)
class Findings:
    site_id: str
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)  # by their names in `results`
    refusal: str | None = None


Study = Callable[[History], dict[str, pd.DataFrame]]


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
    with start_run(warehouse, job, "study", recorded) as run, progress("Studying", len(site_ids)) as advance:
        worthwhile = len(site_ids) > (1 if must_deliver else 8)
        for findings in share(partial(_attempt, study), histories, settings.compute, worthwhile=worthwhile):
            for name, rows in findings.tables.items():
                table = pa.Table.from_pandas(rows, preserve_index=False)
                run.write(metadata.tables[f"results.{name}"], table, site_id=findings.site_id)
            if findings.refusal:
                run.note(findings.site_id, "warning", findings.refusal)
            advance(1)
        if must_deliver and len(run.notes) == len(site_ids):
            raise GustlineError("\n".join(f"{note.site_id}: {note.message}" for note in run.notes))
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


def _attempt(study: Study, history: History) -> Findings:
    try:
        return Findings(history.evidence.site.site_id, study(history))
    except GustlineError as error:
        return Findings(history.evidence.site.site_id, refusal=str(error))
