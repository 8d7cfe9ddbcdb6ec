"""From the engine's arrays to the rows of the warehouse."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from gustline.methods.arrays import Flags, Floats, Ints
from gustline.methods.online.engine import DAY, WARM_UP_H, Breakdown, Issued, Request
from gustline_jobs.forecasting.clock import Clock
from gustline_jobs.shared.times import HOUR_S


@dataclass(frozen=True)
class Order:
    """What a run is to deliver."""

    clock: Clock
    issues: range
    horizon: int
    all_models: bool
    quantile_levels: tuple[float, ...] = ()
    scenarios: int = 0
    coefficients: bool = True  # they outnumber all else, so a live forecast stores them once a day

    @property
    def has_distributions(self) -> bool:
        return bool(self.quantile_levels or self.scenarios)

    @property
    def request(self) -> Request:
        return Request(self.issues, self.quantile_levels, self.scenarios, self.all_models)

    def opens_period(self, issues: Ints, hours: int) -> Flags:
        """Which wanted issues are the run's first or last, or its first in a period of so many hours."""
        is_end = (issues == self.issues[0]) | (issues == self.issues[-1])
        return np.asarray(is_end | (issues // hours != (issues - self.issues.step) // hours))


def result_rows(order: Order, issues: Ints, wanted: Ints, issued: Issued) -> Iterator[tuple[str, pa.Table]]:
    """Rows for the wanted ones of a stretch of issues, by table. An issue with nothing to say has none."""
    has_blend = ~np.isnan(issued.models["blend"][wanted]).all(axis=1)
    if not len(wanted := wanted[has_blend]):
        return

    def table(at: Ints, **columns: object) -> pa.Table:
        variable = labels([issued.variable], np.zeros(len(at), int))
        return pa.table({"variable": variable, "issued_at": order.clock.stamps(issues[at]), **columns})

    direction, age_h = issued.nwp_direction_deg[wanted].ravel(), issued.measurement_age_h[wanted]
    per_hour = issued.steps_per_hour
    bounds = pa.array(np.arange(len(wanted) + 1, dtype=np.int32) * order.horizon)
    yield (
        "results.issues",
        table(
            wanted,
            is_warm_up=issued.hours_learnt[wanted] < WARM_UP_H,
            capacity_kw=pa.array([issued.capacity_kw] * len(wanted), pa.float64()),
            measurement_age_h=pa.array(age_h, from_pandas=True).cast(pa.int16()),
            has_nwp=pa.ListArray.from_arrays(bounds, issued.has_nwp[wanted].ravel()),
            nwp_direction_deg=pa.ListArray.from_arrays(
                bounds, pa.array(direction.round() % 360, from_pandas=True).cast(pa.int16())
            ),
            step_minutes=np.full(len(wanted), 60 // per_hour, np.int16),
            is_night=pa.nulls(len(wanted), pa.list_(pa.bool_()))
            if issued.is_night is None
            else pa.ListArray.from_arrays(bounds, issued.is_night[wanted].ravel()),
        ),
    )

    def forecast_rows(models: dict[str, Floats], **last_axis: Floats | Ints) -> pa.Table:
        """From [wanted issue, step, n]; `last_axis` names a column, and gives its n values."""
        values = np.stack(list(models.values()), dtype=np.float32)
        present = ~np.isnan(values)
        present[:, :, : order.clock.offset_s * per_hour // HOUR_S] = False  # steps that are over by the issue
        model, row, step, position = np.nonzero(present)
        return table(
            wanted[row],
            model=labels(list(models), model),
            valid_at=Clock().stamps(issues[wanted[row]] * per_hour + step + 1, per_hour),
            horizon_h=(step // per_hour + 1).astype(np.int16),
            value=values[present],
            **{column: numbers[position] for column, numbers in last_axis.items()},
        )

    models = issued.models | issued.members if order.all_models else issued.models
    yield "results.forecasts", forecast_rows({name: each[wanted, :, None] for name, each in models.items()})
    if quantiles := {name: each[has_blend] for name, each in issued.quantiles.items()}:
        yield "results.quantiles", forecast_rows(quantiles, quantile_level=np.array(order.quantile_levels))
    if scenarios := {name: each[has_blend] for name, each in issued.scenarios.items()}:
        yield "results.scenarios", forecast_rows(scenarios, scenario=np.arange(1, order.scenarios + 1, dtype=np.int16))

    for name, breakdowns, period_h, columns in (
        ("results.weights", issued.weights, DAY, ("member", "weight")),
        ("results.coefficients", issued.coefficients if order.coefficients else {}, 7 * DAY, ("term", "coefficient")),
    ):
        if not breakdowns:
            continue
        explained = wanted[order.opens_period(issues[wanted], period_h)]
        at, owner, horizon_h, part, value = _long(list(breakdowns.values()), explained, order.horizon)
        parts = [part for breakdown in breakdowns.values() for part in breakdown.parts]
        yield (
            name,
            table(
                at,
                model=labels(list(breakdowns), owner),
                horizon_h=pa.array(horizon_h.astype(np.int16), mask=horizon_h == 0),
                **{columns[0]: labels(parts, part), columns[1]: value.astype(np.float32)},
            ),
        )


def labels(names: Sequence[str], codes: Ints) -> pa.Array:
    """Text columns travel as small numbers."""
    return pa.DictionaryArray.from_arrays(codes.astype(np.int16), pa.array(names, pa.string()))


def _long(breakdowns: list[Breakdown], at: Ints, horizon: int) -> list[Ints]:
    """Issue, breakdown, horizon (0 for all), part (counted through all breakdowns) and value of each number."""
    pieces, first_part = [(np.empty(0, int),) * 5], 0
    for index, breakdown in enumerate(breakdowns):
        values = breakdown.values[at]
        row, h, part = np.nonzero(~np.isnan(values))
        horizon_h = h + 1 if values.shape[1] == horizon else 0 * h
        pieces.append((at[row], np.full(len(row), index), horizon_h, first_part + part, values[row, h, part]))
        first_part += len(breakdown.parts)
    return [np.concatenate(column) for column in zip(*pieces, strict=True)]
