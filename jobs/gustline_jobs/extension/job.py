"""Extends each site's campaign, and stores the series and all that tells of them."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import pyarrow as pa
from joblib import cpu_count, parallel_config

from gustline.errors import GustlineError
from gustline.methods.resource.extension import STUDY, Protocol
from gustline.warehouse.database import Warehouse
from gustline.warehouse.runs import Run, start_run
from gustline.warehouse.tables import metadata
from gustline_jobs.extension.campaigns import read_campaign
from gustline_jobs.extension.study import study as study_campaign
from gustline_jobs.shared.progress import progress
from gustline_jobs.shared.sites import chosen_sites
from gustline_jobs.workers import share

_WITH_REFERENCE = """
    select site_id from marts.sites
    where kind = 'wind' and site_id in (select site_id from staging.stg_reference) order by site_id
"""


def extend(warehouse: Warehouse, sites: Sequence[str] = (), *, study: bool = False) -> Run:
    """Without sites, extends every wind site that has a reference. The run fails only if all of them do."""
    site_ids = chosen_sites(warehouse, sites)
    if not sites and not (site_ids := warehouse.table(_WITH_REFERENCE)["site_id"].to_pylist()):
        raise GustlineError("No wind site has a reference; load one with `gustline ingest reference FILE`.")
    settings = warehouse.settings.resource
    protocol = replace(
        STUDY if study else Protocol(), least_days=settings.min_overlap_days, least_correlation=settings.min_correlation
    )
    campaigns = (read_campaign(warehouse, site_id) for site_id in site_ids)
    work = partial(study_campaign, protocol=protocol)
    with (
        start_run(warehouse, "extend", "study", {"sites": site_ids, "study": study, **settings.model_dump()}) as run,
        progress("Extending", len(site_ids)) as advance,
        # A lone site is worked on here, and the spare cores grow its trees.
        parallel_config("threading", n_jobs=warehouse.settings.compute.workers or cpu_count()),
    ):
        for outcome in share(work, campaigns, warehouse.settings.compute, worthwhile=len(site_ids) > 1):
            for name, rows in outcome.tables.items():
                table = pa.Table.from_pandas(rows, preserve_index=False)
                run.write(metadata.tables[f"results.{name}"], table, site_id=outcome.site_id)
            for warning in outcome.warnings:
                run.note(outcome.site_id, "warning", warning)
            if outcome.error:
                run.note(outcome.site_id, "error", outcome.error)
            advance(1)
        if len(errors := [note for note in run.notes if note.level == "error"]) == len(site_ids):
            raise GustlineError("\n".join(f"{note.site_id}: {note.message}" for note in errors))
    return run
