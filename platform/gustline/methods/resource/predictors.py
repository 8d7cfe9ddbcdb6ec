"""What the models learn from: the reference's fields, thinned and grouped on the training hours alone."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from gustline.methods.arrays import Flags, Floats, Ints
from gustline.methods.resource.reference import DIRECTION, SPEED, Node
from gustline.methods.resource.winds import SECTORS, Wind

MOST_CORRELATION = 0.96
MOST_COMPONENTS = 5
THIN_MONTH_H = 120
LEAST_COVERAGE = 0.9
LAGS_H = (-3, -2, -1, 1, 2, 3)


def offered(node: Node, campaign: pd.DatetimeIndex) -> tuple[pd.DataFrame, list[str]]:
    """All that a node offers, on the hours that lack nothing; and the fields that are of no use."""
    wind = node.wind
    has_wind = ~np.isnan(wind.u_ms)
    periods = (has_wind, has_wind & node.times.isin(campaign))
    unused = [
        name
        for name, values in node.others.items()
        if _is_counter(values)
        or any((~np.isnan(values[hours])).sum() < LEAST_COVERAGE * hours.sum() for hours in periods)
    ]
    others = {name: values for name, values in node.others.items() if name not in unused}
    rows = pd.DataFrame(
        others | {SPEED: wind.speed_ms, DIRECTION: wind.direction_deg, "u_ms": wind.u_ms, "v_ms": wind.v_ms}, node.times
    )
    rows = rows[list(dict.fromkeys([SPEED, DIRECTION, "u_ms", "v_ms", *others]))]  # of two alike, the first is kept

    def change(name: str, before_h: int, after_h: int) -> pd.Series:
        return (rows[name].shift(-after_h) - rows[name].shift(-before_h)).fillna(0)

    def around(name: str, hours: int) -> "pd.core.window.Rolling":
        return rows[name].rolling(hours + 1, center=True, min_periods=1)

    derived = {f"speed_change_{lag:+}h": change(SPEED, 0, lag) for lag in LAGS_H}
    derived |= {"u_change": change("u_ms", -2, 2), "v_change": change("v_ms", -2, 2)}
    derived["speed_daily_anomaly"] = rows[SPEED] - around(SPEED, 24).mean()
    # The day's warming tells of stability, which decides how the wind aloft reaches the mast.
    if temperature := next((name for name in others if name.startswith("temperature_c")), None):
        derived["temperature_daily_swing"] = around(temperature, 24).max() - around(temperature, 24).min()
        derived["temperature_daily_anomaly"] = rows[temperature] - around(temperature, 24).mean()
        derived["temperature_weekly_anomaly"] = rows[temperature] - around(temperature, 168).mean()
        derived["temperature_change"] = change(temperature, -1, 1)
    if pressure := next((name for name in others if name.startswith("pressure_hpa")), None):
        derived["pressure_change"] = change(pressure, -3, 3)
    derived |= {f"sqrt_{name}": np.sqrt(rows[name].clip(lower=0)) for name in others if "tke" in name.lower()}
    return rows.assign(**derived).dropna(), unused


def _is_counter(values: Floats) -> bool:
    """A row number or a year. It would score well within the campaign, and give all the past its first week's error."""
    steps = np.diff(values[~np.isnan(values)])
    return bool((steps > 0).any() != (steps < 0).any())


@dataclass(frozen=True)
class Inputs:
    reference: Wind
    numbers: Floats  # standardised; the first is the reference's speed
    groups: Ints  # sector, group of hours, group of months, then any weather regimes
    indicators: Floats  # the groups, one column a level

    def __getitem__(self, hours: Flags) -> "Inputs":
        return Inputs(self.reference[hours], self.numbers[hours], self.groups[hours], self.indicators[hours])

    @property
    def columns(self) -> Floats:
        """One column a predictor, as trees take them."""
        return np.ascontiguousarray(np.column_stack([self.numbers, self.groups]), np.float32)


class Design:
    """Turns offered rows into inputs, in the way that it learnt from the training hours."""

    def __init__(self, rows: pd.DataFrame, measured_ms: Floats) -> None:
        self._hour_groups = hour_groups(rows.index.hour.to_numpy(), measured_ms - rows[SPEED].to_numpy())
        hours_by_month = np.bincount(rows.index.month - 1, minlength=12)
        self._month_groups = month_groups(hours_by_month)
        self._has_all_months = bool((hours_by_month >= THIN_MONTH_H).all())
        self._regimes = {name: np.unique(rows[name].round()) for name in rows if "regime" in name.lower()}

        numbers = self._numbers(rows)
        numbers = numbers.loc[:, (numbers.max() > numbers.min()) | (numbers.columns == SPEED)]
        self._mean, self._scale = numbers.mean(), numbers.std().clip(lower=1e-12)
        standard = ((numbers - self._mean) / self._scale).to_numpy()
        self._mixing, kept = thinning(standard)
        self._bounds = (standard @ self._mixing).min(0), (standard @ self._mixing).max(0)
        components = [f"component_{number + 1}" for number in range(self._mixing.shape[1] - len(kept))]
        self.names = [*numbers.columns[kept], *components, "sector", "hour_group", "month_group", *self._regimes]

    def __call__(self, rows: pd.DataFrame) -> Inputs:
        reference = wind_of(rows)
        standard = ((self._numbers(rows)[self._mean.index] - self._mean) / self._scale).to_numpy()
        groups = [
            (reference.sector, SECTORS),
            (self._hour_groups[rows.index.hour], 2),
            (self._month_groups[rows.index.month - 1], 4),
            *((pd.Index(seen).get_indexer(rows[name].round()), len(seen)) for name, seen in self._regimes.items()),
        ]
        return Inputs(
            reference,
            # Weather beyond the campaign's gets the correction of the nearest weather seen.
            (standard @ self._mixing).clip(*self._bounds),
            np.column_stack([levels for levels, _ in groups]),
            np.hstack([levels[:, None] == np.arange(count) for levels, count in groups]).astype(float),
        )

    def _numbers(self, rows: pd.DataFrame) -> pd.DataFrame:
        turns = {"direction": rows[DIRECTION].to_numpy() / 360, "hour": rows.index.hour.to_numpy() / 24}
        if self._has_all_months:
            turns["season"] = rows.index.day_of_year.to_numpy() / 365.25
        waves = {
            f"{name}_{f.__name__}": f(2 * np.pi * share) for name, share in turns.items() for f in (np.sin, np.cos)
        }
        return rows.drop(columns=[DIRECTION, *self._regimes]).assign(**waves)


def wind_of(rows: pd.DataFrame) -> Wind:
    return Wind(rows[SPEED].to_numpy(float, copy=True), rows[DIRECTION].to_numpy(float, copy=True))


def thinning(standard: Floats) -> tuple[Floats, list[int]]:
    """Keeps one of each set of near copies, and turns the rest into principal components of unit variance.

    Gives the matrix that does both, and the columns kept as they are.
    """
    correlations = standard.T @ standard / (len(standard) - 1)
    kept: list[int] = []
    for column in range(len(correlations)):
        if (np.abs(correlations[column, kept]) <= MOST_CORRELATION).all():
            kept.append(column)
    rest = np.setdiff1d(range(len(correlations)), kept)
    variances, axes = np.linalg.eigh(correlations[np.ix_(rest, rest)])
    leading = np.flatnonzero(variances > 1e-3)[::-1][:MOST_COMPONENTS]
    identity = np.eye(len(correlations))
    return np.hstack([identity[:, kept], identity[:, rest] @ axes[:, leading] / np.sqrt(variances[leading])]), kept


def hour_groups(hour: Ints, error_ms: Floats) -> Ints:
    """Cuts the day into the two stretches, of at least six hours, between which the reference's error differs most."""
    stretches = np.array([(np.arange(24) - start) % 24 < length for start in range(24) for length in range(6, 13)])
    inside = stretches @ np.bincount(hour, minlength=24)
    sums = stretches @ np.bincount(hour, error_ms - error_ms.mean(), 24)
    return np.asarray(stretches[np.argmax(sums**2 / np.maximum(inside * (len(hour) - inside), 1))], int)


def month_groups(hours_by_month: Ints) -> Ints:
    """The season of each month from January, winter being 0. A thin or missing month joins the nearest sound one."""
    months = np.arange(12)
    seasons = (months + 1) % 12 // 3
    sound = months[hours_by_month >= min(THIN_MONTH_H, hours_by_month.max())]
    distances = np.abs((months[:, None] - sound + 6) % 12 - 6) + 0.5 * (seasons[:, None] != seasons[sound])
    return np.asarray(seasons[sound[distances.argmin(1)]])
