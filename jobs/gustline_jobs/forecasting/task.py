"""One site's share of a run: the part that a worker does, from arrays to rows."""

import traceback
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import datetime

import numpy as np
import pyarrow as pa

from gustline.methods.engine import storage
from gustline.methods.engine.forecaster import Forecaster
from gustline.methods.engine.forecasts import Forecasts
from gustline.methods.engine.history import POWER, SPEED, History
from gustline.methods.engine.loop import Engine, RefitCalendar
from gustline.methods.engine.physics import Physics
from gustline.methods.engine.plant import Memory, Plant
from gustline.methods.solar.choices import SolarOptions
from gustline.methods.solar.plant import SolarPlant
from gustline.methods.trading.power import Power
from gustline.methods.wind.farm import WindFarm
from gustline_jobs.forecasting.rows import Delivery, result_rows
from gustline_jobs.trading.outputs import TradingOutputs

UNPLACED = "A solar site needs a latitude and a longitude; load them with `gustline ingest sites FILE`."
MEMORIES: dict[str, Memory] = {"wind": WindFarm.memory, "solar": SolarPlant.memory}


@dataclass(frozen=True)
class SiteTask:
    delivery: Delivery
    trading: TradingOutputs
    history: History
    first_issue: int
    stops: tuple[int, ...]  # the issues after which its state is saved; the last ends the task
    calendar: RefitCalendar | None
    solar: SolarOptions | None = None  # for a solar site
    state: bytes | None = None  # the stored engine, if there is one


@dataclass(frozen=True)
class State:
    issued_at: datetime
    stored: bytes
    is_young: bool


@dataclass(frozen=True)
class SiteResult:
    site_id: str
    states: list[State] = field(default_factory=list)
    tables: dict[str, pa.Table] = field(default_factory=dict)  # by their names in the warehouse
    power: list[Power] = field(default_factory=list)  # for the portfolios
    failure: str | None = None


def work(task: SiteTask) -> SiteResult:
    site, parts = task.history.site, defaultdict(list)
    if task.solar and None in (site.latitude, site.longitude):
        return SiteResult(site.site_id, failure=UNPLACED)
    done, delivery = SiteResult(site.site_id), task.delivery
    try:
        engine = storage.restore(unpacked(task.state)) if task.state else _new_engine(task)
        for stop in task.stops:
            for batch in engine.run(task.history, stop, delivery.wanted):
                for name, table in _rows(task, batch, done.power):
                    parts[name].append(table)
            done.states.append(State(delivery.clock.time(stop), packed(storage.dump(engine)), engine.is_young))
    except Exception:  # noqa: BLE001 - a fault at one site is recorded in full, and must not cost the others their forecasts
        return SiteResult(site.site_id, failure=traceback.format_exc())
    done.tables.update({name: pa.concat_tables(each).combine_chunks() for name, each in parts.items()})
    return done


def _rows(task: SiteTask, batch: Sequence[Forecasts], summed: list[Power]) -> Iterator[tuple[str, pa.Table]]:
    """Rows by table, of each variable's forecasts. What portfolios need is added to `summed`."""
    delivery, variables = task.delivery, {each.variable: each for each in batch}
    for forecasts in batch:
        yield from result_rows(delivery, forecasts)
    if POWER in variables and len(task.trading.summed):
        issued_s = delivery.clock.issue_seconds(variables[POWER].issues)
        power = Power.of(variables[POWER], issued_s, delivery.wanted.quantile_levels)
        yield from task.trading.rows(variables[POWER], power, variables.get(SPEED))
        summed.append(power.where(np.isin(issued_s, task.trading.summed)))


def new_plant(history: History, solar: SolarOptions | None) -> Plant:
    return SolarPlant.start(history, solar) if solar else WindFarm.start(history)


def _new_engine(task: SiteTask) -> Engine[Forecasts]:
    physics = Physics(new_plant(task.history, task.solar))
    return Engine(Forecaster(physics, task.delivery.has_distributions), task.first_issue, task.calendar)


def packed(state: bytes) -> bytes:
    """To about half its size, quickly. Its length goes first, since unpacking needs it."""
    return b"".join([len(state).to_bytes(8), pa.Codec("zstd", -3).compress(state)])


def unpacked(packed: bytes) -> memoryview:
    return memoryview(pa.decompress(memoryview(packed)[8:], int.from_bytes(packed[:8]), "zstd"))
