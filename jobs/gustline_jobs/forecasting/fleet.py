"""The sites, their neighbours, and their evidence as read from the warehouse."""

import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields, replace
from datetime import datetime
from functools import cache

import numpy as np
import pyarrow as pa

from gustline import __version__
from gustline.methods.online.evidence import Evidence, Record, Site
from gustline.methods.online.neighbours import nearest_sites
from gustline.warehouse.database import Warehouse
from gustline.workspace import PACKAGE, digest
from gustline_jobs.forecasting.clock import Clock

_HOURS = """
    (epoch(valid_at) / 3600)::bigint as valid, ceil((epoch(available_at) - $offset_s) / 3600)::bigint as known
"""
# Every version of an hour is read if any is, since an hour's first version counts as its arrival.
_MEASURED = f"""
    select series, {_HOURS}, valid as run, versions.* exclude (site_id, valid_at, available_at)
    from intermediate.int_observations_versioned as versions join wanted using (site_id)
    where available_at <= $until and (site_id, valid_at) in (
        select (site_id, valid_at) from intermediate.int_observations_versioned semi join wanted using (site_id)
        where available_at >= $since
    )
    order by series, available_at
"""
_NWP = f"""
    select
        series, {_HOURS}, floor(epoch(run_at) / 3600)::bigint as run,
        versions.* exclude (site_id, nwp_model, run_at, valid_at, available_at)
    from intermediate.int_nwp_versioned as versions
    join (select *, model as nwp_model from wanted) using (site_id, nwp_model)
    where available_at <= $until and valid_at >= $since
    order by series, run_at, available_at
"""
_VENDORS = f"""
    select series, {_HOURS}, floor(epoch(issued_at) / 3600)::bigint as run, wind_speed_ms, power_kw, ghi_wm2
    from intermediate.int_vendors_versioned join wanted using (site_id, model)
    where available_at <= $until and valid_at >= $since
    order by series, issued_at, available_at
"""


@dataclass(frozen=True)
class Fleet:
    sites: dict[str, Site]
    neighbours: dict[str, list[str]]
    nwp_models: dict[str, list[str]]  # in the order in which they first became available
    first_known_at: dict[str, datetime]
    vendors: dict[str, list[str]]

    @classmethod
    def read(cls, warehouse: Warehouse) -> "Fleet":
        facts = ", ".join(field.name for field in fields(Site) if field.name != "power_curve")
        curves = warehouse.rows(
            "select site_id, list([wind_speed_ms, power_kw] order by wind_speed_ms) as points"
            " from staging.stg_power_curves group by all"
        )
        points = {row["site_id"]: tuple(map(tuple, row["points"])) for row in curves}
        sites = [
            Site(**row, power_curve=points.get(row["site_id"], ()))
            for row in warehouse.rows(f"select {facts} from marts.sites order by site_id")
        ]
        nwp_models: dict[str, list[str]] = {site.site_id: [] for site in sites}
        first_known_at: dict[str, datetime] = {}
        for feed in warehouse.rows(
            "select site_id, kind, series, min(first_available_at) as since from staging.stg_load_spans"
            " where kind in ('observations', 'nwp') and site_id in (select site_id from marts.sites)"
            " group by all order by since, series"
        ):
            first_known_at.setdefault(feed["site_id"], feed["since"])
            if feed["kind"] == "nwp":
                nwp_models[feed["site_id"]].append(feed["series"])
        neighbours = nearest_sites(sites, warehouse.settings.forecast.neighbours)
        neighbours |= {site.site_id: [] for site in sites if site.kind == "solar"}
        offers = warehouse.rows(
            "select site_id, list(distinct series) as models from staging.stg_load_spans"
            " where kind = 'forecasts' group by all"
        )
        vendors = {row["site_id"]: row["models"] for row in offers}
        return cls({site.site_id: site for site in sites}, neighbours, nwp_models, first_known_at, vendors)

    def sources(self, site_id: str) -> list[str]:
        """The sites whose data reach this one's forecast."""
        return [site_id, *self.neighbours[site_id]]

    def fingerprint(self, site_id: str, *settings: object) -> str:
        """Differs whenever learnt state would, for a reason other than new data."""
        facts = (_product(), settings, [self.sites[source] for source in self.sources(site_id)])
        return hashlib.sha256(repr(facts).encode()).hexdigest()[:16]

    def evidence(
        self, warehouse: Warehouse, site_ids: Sequence[str], clock: Clock, first: int, last: int
    ) -> Iterator[Evidence]:
        """For each site, all that is known by the last issue about the hours from the first on, or came since."""
        sources = sorted({source for site_id in site_ids for source in self.sources(site_id)})
        feeds = [(source, model) for source in sources for model in self.nwp_models[source]]
        span = {"since": Clock().time(first), "until": clock.time(last), "offset_s": clock.offset_s}
        measured = _records(warehouse, _MEASURED, [(source, "") for source in sources], span)
        nwp = _records(warehouse, _NWP, feeds, span)
        offers = [(site_id, model) for site_id in site_ids for model in self.vendors.get(site_id, ())]
        offered = _records(warehouse, _VENDORS, offers, span)

        def own(site_id: str, neighbours: tuple[Evidence, ...] = ()) -> Evidence:
            runs = tuple(nwp[site_id, model] for model in self.nwp_models[site_id])
            return Evidence(self.sites[site_id], measured[site_id, ""], runs, neighbours)

        for site_id in site_ids:
            vendors = {model: offered[site_id, model] for model in self.vendors.get(site_id, ())}
            yield replace(own(site_id, tuple(map(own, self.neighbours[site_id]))), vendors=vendors)


@cache
def _product() -> tuple[str, str]:
    return __version__, digest(*(PACKAGE / "methods").rglob("*.py"))


def _records(
    warehouse: Warehouse, query: str, series: list[tuple[str, str]], span: dict[str, object]
) -> dict[tuple[str, str], Record]:
    """One record for each pair of site and model. Columns with no value at all are left out."""
    if not series:
        return {}
    site_ids, models = zip(*series, strict=True)
    wanted = pa.table({"series": np.arange(len(series)), "site_id": site_ids, "model": models})
    rows = warehouse.table(query, wanted=wanted, **span)
    number, valid, known, run = (rows[name].to_numpy() for name in rows.column_names[:4])
    columns = {
        name: rows[name].cast(pa.float32(), safe=False).to_numpy()
        for name in rows.column_names[4:]
        if rows[name].null_count < len(rows)
    }
    bounds = np.searchsorted(number, np.arange(len(series) + 1))
    return {
        key: Record.of(valid[part], known[part], run[part], {name: values[part] for name, values in columns.items()})
        for key, part in zip(series, map(slice, bounds, bounds[1:]), strict=False)
    }
