"""One site's share of a run: the part that a worker does, from arrays to rows."""

import traceback
from collections import defaultdict
from dataclasses import dataclass, field

import pyarrow as pa

from gustline.methods.online.engine import Engine, Forecaster
from gustline.methods.online.evidence import Evidence
from gustline.methods.wind.forecaster import WindForecaster
from gustline_jobs.forecasting.rows import Order, result_rows


@dataclass(frozen=True)
class Stint:
    order: Order
    evidence: Evidence
    engine: Engine | None
    first_issue: int  # where a new engine starts
    last_issue: int


@dataclass(frozen=True)
class Yield:
    site_id: str
    engine: Engine | None
    tables: dict[str, pa.Table] = field(default_factory=dict)  # by their names in the warehouse
    failure: str | None = None


def work(stint: Stint) -> Yield:
    site_id, parts = stint.evidence.site.site_id, defaultdict(list)
    try:
        engine = stint.engine or Engine(_forecaster(stint.evidence, stint.order), stint.first_issue)
        for issues, forecasts in engine.run(stint.evidence, stint.last_issue, stint.order.request):
            if len(wanted := stint.order.request.wanted(issues)):
                for issued in forecasts:
                    for name, rows in result_rows(stint.order, issues, wanted, issued):
                        parts[name].append(rows)
    except Exception:  # noqa: BLE001 - a fault at one site is recorded in full, and must not cost the others their forecasts
        return Yield(site_id, None, failure=traceback.format_exc())
    return Yield(site_id, engine, {name: pa.concat_tables(tables).combine_chunks() for name, tables in parts.items()})


def _forecaster(evidence: Evidence, order: Order) -> Forecaster:
    return WindForecaster.start(evidence, order.horizon, distributions=order.has_distributions)
