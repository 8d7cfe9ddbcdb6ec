"""How far a clock is off, from the timing of the weather or of daylight.

A series is hourly and unbroken, with NaN in its gaps, so that a gap never shifts a lag. Evidence is summed by week,
and the weeks are resampled for an interval. A positive offset means that the stamps are later than the truth.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from gustline.methods.arrays import Flags, Floats, mean_of_present

WEEK_H = 168
FARTHEST_H = 15
_DRAWS = 200


@dataclass(frozen=True)
class Offset:
    hours: float
    draws: Floats  # the same from resampled weeks
    week_count: int

    def __sub__(self, other: "Offset") -> "Offset":
        return Offset(self.hours - other.hours, self.draws - other.draws, min(self.week_count, other.week_count))

    def is_beyond(self, hours: float) -> bool:
        """Whether 99 % of the draws lie that far from zero, on one side."""
        return bool(np.mean(np.sign(self.hours) * self.draws > hours) >= 0.99)


@dataclass(frozen=True)
class Timing:
    """Each week's evidence of an offset."""

    weeks: Floats  # [week, ...], to be summed; NaN for a week with too few hours
    estimate: Callable[[Floats], Floats]  # from sums to hours

    def offset(self, chosen: Flags | bool = True) -> Offset | None:
        """Over the chosen weeks, or all. None with fewer than four."""
        usable = np.flatnonzero(~np.isnan(self.weeks).any(axis=1) & chosen)
        if len(usable) < 4:
            return None
        weeks, chances = self.weeks[usable], np.full(len(usable), 1 / len(usable))
        counts = np.random.default_rng(usable).multinomial(len(weeks), chances, _DRAWS)
        hours = self.estimate(np.vstack([weeks.sum(axis=0), counts @ weeks]))
        return Offset(float(hours[0]), hours[1:], len(weeks))


def by_weather(measured: Floats, modelled: Floats) -> Timing:
    """The lag at which the two series' three-hour changes agree best, which is a sharper peak than their levels'.

    A true clock lags by nothing if the model gives means, and by half an hour if instants: a quarter is taken off.
    """
    ours, theirs = _changes(measured), _changes(modelled)
    shifted = sliding_window_view(np.pad(theirs, FARTHEST_H, constant_values=np.nan), 2 * FARTHEST_H + 1)[:, ::-1]
    products = _by_week(ours[:, None] * shifted)
    counts = (~np.isnan(products)).sum(axis=1)
    enough = (counts >= WEEK_H / 4).all(axis=1, keepdims=True)
    weeks = np.where(enough, mean_of_present(products, axis=1) * counts.mean(axis=1, keepdims=True), np.nan)
    return Timing(weeks, lambda sums: _peak(sums) - FARTHEST_H - 0.25)


def by_daylight(light: Floats, first_hour: int, longitude: float) -> Timing:
    """The middle of each week's daylight, against solar noon. `first_hour` ends the first value, counted from 1970.

    A week's brightest value at each hour of the day counts, up to 30 % of its peak, so clouds and tilt matter little.
    """
    weeks = _by_week(light)
    brightest = np.nan_to_num(weeks).reshape(-1, 7, 24).max(axis=1).clip(0)
    peak = brightest.max(axis=1, keepdims=True)
    daylight = np.minimum(brightest / np.where(peak > 0, 0.3 * peak, np.nan), 1)
    season = 2 * np.pi * (first_hour / 24 + 7 * np.arange(len(weeks)) + 3.5 - 80) / 365.2422
    equation_of_time_h = 0.165 * np.sin(2 * season) - 0.128 * np.cos(season - 0.23)
    solar_time_h = first_hour + np.arange(24) - 0.5 + longitude / 15 + equation_of_time_h[:, None]
    angle = 2 * np.pi * (solar_time_h - 12) / 24
    vectors = np.stack([(daylight * np.sin(angle)).sum(axis=1), (daylight * np.cos(angle)).sum(axis=1)], axis=1)
    # Nights are often left out of a file, but an hour that was never seen must not lie beside full daylight.
    seen = (~np.isnan(weeks)).reshape(-1, 7, 24).sum(axis=1)
    is_cut = (seen == 0) & (np.maximum(np.roll(daylight, 1, axis=1), np.roll(daylight, -1, axis=1)) == 1)
    vectors[(seen.max(axis=1) < 4) | is_cut.any(axis=1)] = np.nan
    return Timing(vectors, lambda sums: np.arctan2(sums[:, 0], sums[:, 1]) * 24 / (2 * np.pi))


def _changes(values: Floats) -> Floats:
    """Without each month's mean daily cycle, which models mistime by season."""
    changes = values - np.r_[np.full(3, np.nan), values][: len(values)]
    months = np.pad(changes, (0, -len(changes) % (4 * WEEK_H)), constant_values=np.nan).reshape(-1, 28, 24)
    return np.asarray(months - mean_of_present(months, axis=1)[:, None]).ravel()[: len(values)]


def _by_week(values: Floats) -> Floats:
    padding = [(0, -len(values) % WEEK_H)] + [(0, 0)] * (values.ndim - 1)
    return np.pad(values, padding, constant_values=np.nan).reshape(-1, WEEK_H, *values.shape[1:])


def _peak(curves: Floats) -> Floats:
    """Where each row is highest, between its points by a parabola."""
    top = curves[:, 1:-1].argmax(axis=1) + 1
    before, at, after = (curves[np.arange(len(curves)), top + step] for step in (-1, 0, 1))
    return np.asarray(top + np.clip(0.5 * (after - before) / np.maximum(2 * at - before - after, 1e-12), -1, 1))
