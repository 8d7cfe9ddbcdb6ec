"""Extends each site's campaign, and stores the series and all that tells of them."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from joblib import cpu_count, parallel_config

from gustline.errors import GustlineError
from gustline.methods.resource.extension import STUDY, Protocol
from gustline.warehouse.database import Warehouse
from gustline.warehouse.runs import Run, start_run
from gustline_jobs.extension.campaigns import read_campaign
from gustline_jobs.extension.study import study as study_campaign
from gustline_jobs.shared.sites import chosen_sites
from gustline_jobs.shared.studies import attempt, store
from gustline_jobs.shared.workers import share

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
    work = partial(attempt, partial(study_campaign, protocol=protocol))
    with (
        start_run(warehouse, "extend", "study", {"sites": site_ids, "study": study, **settings.model_dump()}) as run,
        # A lone site is worked on here, and the spare cores grow its trees.
        parallel_config("threading", n_jobs=warehouse.settings.compute.workers or cpu_count()),
    ):
        outcomes = share(work, campaigns, warehouse.settings.compute, worthwhile=len(site_ids) > 1)
        store(run, site_ids, outcomes, doing="Extending", refusal_level="error")
    return run
