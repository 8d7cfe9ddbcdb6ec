"""One site's share of a run: the part that a worker does, from arrays to rows."""

import traceback
from collections import defaultdict
from dataclasses import dataclass, field

import pyarrow as pa

from gustline.methods.online import storage
from gustline.methods.online.engine import Engine
from gustline.methods.online.evidence import Evidence
from gustline.methods.solar.choices import Setup
from gustline.methods.solar.forecaster import SolarForecaster
from gustline.methods.wind.forecaster import WindForecaster
from gustline_jobs.forecasting.rows import Order, result_rows

UNPLACED = "A solar site needs a latitude and a longitude; load them with `gustline ingest sites FILE`."


@dataclass(frozen=True)
class Stint:
    order: Order
    evidence: Evidence
    state: bytes | None  # the stored engine, if there is one
    first_issue: int
    last_issue: int
    solar: Setup | None = None  # for a solar site


@dataclass(frozen=True)
class Yield:
    site_id: str
    state: bytes = b""
    is_young: bool = True
    tables: dict[str, pa.Table] = field(default_factory=dict)  # by their names in the warehouse
    failure: str | None = None


def work(stint: Stint) -> Yield:
    site_id, parts = stint.evidence.site.site_id, defaultdict(list)
    if stint.solar and None in (stint.evidence.site.latitude, stint.evidence.site.longitude):
        return Yield(site_id, failure=UNPLACED)
    try:
        engine = storage.restore(stint.state) if stint.state else _new_engine(stint)
        for issues, forecasts in engine.run(stint.evidence, stint.last_issue, stint.order.request):
            if len(wanted := stint.order.request.wanted(issues)):
                for issued in forecasts:
                    for name, rows in result_rows(stint.order, issues, wanted, issued):
                        parts[name].append(rows)
    except Exception:  # noqa: BLE001 - a fault at one site is recorded in full, and must not cost the others their forecasts
        return Yield(site_id, failure=traceback.format_exc())
    tables = {name: pa.concat_tables(each).combine_chunks() for name, each in parts.items()}
    return Yield(site_id, storage.dump(engine), engine.is_young, tables)


def _new_engine(stint: Stint) -> Engine:
    horizon, distributions = stint.order.horizon, stint.order.has_distributions
    if stint.solar:
        return Engine(SolarForecaster.start(stint.solar, horizon, distributions=distributions), stint.first_issue)
    return Engine(WindForecaster.start(stint.evidence, horizon, distributions=distributions), stint.first_issue)
