"""What the index is predicted from: the site's own history, or that and the NWP."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gustline.methods.arrays import Flags, Floats, Ints, fill, stack
from gustline.methods.solar.outlook import DIARY_DAYS, MONTH_DAYS, USUAL_INDEX, WEEK_DAYS, Outlook
from gustline.methods.solar.weather import Weather

YEAR_DAYS = 365.2425
LAST_H, HOURS_H, DAY_H = 0.2, 2, 12  # memories: of the last step, the last hours and the last day


class Clues(NamedTuple):
    """Each broadcasts to [issue, step], and may be missing."""

    terms: list[Floats]  # for a ridge regression: zero when they have nothing to add, and about 0.2 in size otherwise
    facts: list[Floats]  # for learners that need no such care


@dataclass(frozen=True)
class Predictors:
    """One row for each chosen step in daylight."""

    where: Flags  # [issue, step]
    is_dark: Flags  # [issue, step]: chosen, but at night
    guess: Floats  # of the index, before any learning
    weight: Floats  # the clear sky, as a share of the variable's unit
    terms: Floats  # [row, term]
    facts: Floats  # [row, fact]
    day: Ints  # the site's own, counted from 1970

    @classmethod
    def of(cls, outlook: Outlook, chosen: Flags, guess: Floats, *clues: Clues) -> "Predictors":
        where, clues = chosen & (outlook.clear > 0), (*clues, _sun(outlook))
        terms, facts = (
            stack(*(np.broadcast_to(layer, where.shape)[where] for layers in kind for layer in layers))
            for kind in zip(*clues, strict=True)
        )
        weight, day = outlook.clear[where] / outlook.light.unit, outlook.light.sky.day(outlook.steps[where])
        return cls(where, chosen & ~where, guess[where], weight, fill(terms, 0.0), facts, day)

    def only(self, steps: Flags) -> "Predictors":
        rows = steps[self.where]
        guess, weight, terms, facts = (each[rows] for each in (self.guess, self.weight, self.terms, self.facts))
        return Predictors(self.where & steps, self.is_dark & steps, guess, weight, terms, facts, self.day[rows])

    @property
    def day_count(self) -> int:
        return len(np.unique(self.day))

    def seasons(self, harmonics: int, *, to_learn: bool = False) -> Floats:
        """Waves of the year, [row, wave]. A part of the year says nothing of the rest, so to learn from it is zero."""
        share = self.day % YEAR_DAYS / YEAR_DAYS
        turns = 2 * np.pi * share[:, None] * np.arange(1, harmonics + 1)
        is_mute = to_learn and len(np.unique(np.floor(12 * share))) < 12
        return np.hstack([np.sin(turns), np.cos(turns)]) * (0.0 if is_mute else 0.1)

    def spread_out(self, rows: Floats) -> Floats:
        """From one value a row to [issue, step]."""
        values = np.where(self.is_dark, 0.0, np.nan)
        values[self.where] = rows
        return values


def from_history(outlook: Outlook, chosen: Flags) -> Predictors:
    usual, month = outlook.usual(DIARY_DAYS), outlook.usual(MONTH_DAYS)
    last, hours, day, days = (outlook.lately(outlook.week, memory) - usual for memory in (LAST_H, HOURS_H, DAY_H, 72))
    soon, today, tomorrow = (np.exp(-outlook.unseen_h / memory_h) for memory_h in (2, 8, 36))
    terms = [
        *(anomaly * fading for anomaly in (last, hours) for fading in (soon, today, tomorrow)),
        *(day * today, day * tomorrow, days, month - usual, usual - USUAL_INDEX),
    ]
    guess = usual + fill(last * np.exp(-outlook.unseen_h / 5), 0.0)
    # The slow means are no facts: they would let the quantile network learn single weeks by heart.
    return Predictors.of(outlook, chosen, guess, Clues(terms, [last, hours, day, outlook.unseen_h]))


def from_nwp(outlook: Outlook, weather: Weather, chosen: Flags) -> Predictors:
    near = fill(weather.around(weather.index, 2), weather.forecast)
    clues = (clue(outlook, weather, near) for clue in (_clouds, _clearness, _air, _recent_errors))
    return Predictors.of(outlook, chosen & weather.is_given, (weather.forecast + near) / 2, *clues)


def _clouds(outlook: Outlook, weather: Weather, near: Floats) -> Clues:
    """A weather model times its clouds badly, so the hours around a step say as much as its own."""
    index, level = weather.forecast, near - USUAL_INDEX
    wider, day = (fill(weather.around(weather.index, reach_h), index) for reach_h in (4, 9))
    unrest = np.sqrt((weather.around(weather.index**2, 3) - weather.around(weather.index, 3) ** 2).clip(1e-6))
    before, after, *farther = (weather.at(weather.index, shift_h) - near for shift_h in (-1, 1, -2, 2, -3, 3))
    within_hour = outlook.lead_h - np.ceil(outlook.lead_h) + 0.5 - 0.5 / outlook.light.sky.per_hour
    other, older = (weather.around(each, 1) - near for each in (weather.other_index, weather.older_index))
    cover, lead_h = weather.at(weather.columns["cloud_cover_pct"]) / 100, weather.at(weather.columns["lead_h"])
    unusual = near - outlook.usual(MONTH_DAYS)
    terms = [
        *(index - near, wider - near, day - near, before, after, *farther, within_hour * (after - before)),
        *(level, level**2, (0.35 - near).clip(0), 2 * level * (index - near), unrest, 3 * level * unrest),
        *(level * outlook.clear / outlook.light.unit, level * (outlook.position - 0.5)),
        *(unusual, unusual * (lead_h - 24) / 48, other, older, 0.5 * (cover - 0.5)),
    ]
    return Clues(terms, [index, near, wider, day, unrest, before, after, unusual, lead_h, other, older, cover])


def _clearness(outlook: Outlook, weather: Weather, near: Floats) -> Clues:
    """The weather model has a clear sky of its own, which its last week shows. Reaching it means no cloud at all."""
    per_day = outlook.light.sky.per_day
    best = np.fmax.reduce(weather.past_index.reshape(-1, WEEK_DAYS, per_day), axis=1)
    top = np.maximum(fill(best, 1.0)[:, np.arange(near.shape[1]) % per_day], 0.9 * outlook.clearest)
    share = near / np.maximum(top, near).clip(0.01)
    terms = [top - 1, share - near, 2 * (share - 0.85).clip(0), near * (outlook.clearest - 1)]
    return Clues(terms, [share, top])


def _air(outlook: Outlook, weather: Weather, near: Floats) -> Clues:
    """Damp air, a cool day and changing pressure tell of clouds that the model's radiation may have missed."""
    air, dew, pressure = (weather.columns[name] for name in ("temperature_c", "dew_point_c", "pressure_hpa"))
    air_c, dew_c, dryness, level = weather.at(air), weather.at(dew), weather.at(air - dew), near - USUAL_INDEX
    coldest, dampest = (
        np.fmin.reduce([weather.at(each, shift_h) for shift_h in range(-12, 1, 2)]) for each in (air, air - dew)
    )
    # Each with the size at which its effect levels off, and its usual level then.
    softened = [
        (dryness, 6, 0.7),
        (weather.around(air - dew, 6), 6, 0.7),
        (dampest, 3, 0.5),
        (weather.around(air, 4) - coldest, 10, 0.5),
        (weather.at(air, 1) - weather.at(air, -2), 6, 0.0),
        (weather.at(dew, 3) - weather.at(dew, -6), 8, 0.0),
        (weather.at(pressure, 3) - weather.at(pressure, -3), 6, 0.0),
        (weather.at(pressure, 12) - weather.at(pressure, -12), 16, 0.0),
        (weather.at(pressure) - (weather.at(pressure, 12) + weather.at(pressure, -12)) / 2, 6, 0.0),
    ]
    terms = [0.25 * (np.tanh(values / size) - usual) for values, size, usual in softened]
    terms += [(air_c - 10) / 60, (dew_c - 5) / 60, 0.3 * np.exp(-dryness.clip(0) / 2)]
    terms += [4 * level * terms[0], level * (air_c - 10) / 25]
    return Clues(terms, [air_c, dew_c, *(values for values, _, _ in softened)])


def _recent_errors(outlook: Outlook, weather: Weather, near: Floats) -> Clues:
    errors, seen = outlook.week - weather.past_index, outlook.lately(outlook.week, LAST_H) - near
    last, hours, day, week = (outlook.lately(errors, memory_h) for memory_h in (LAST_H, HOURS_H, DAY_H, 120))
    soon, today = (np.exp(-outlook.unseen_h / memory_h) for memory_h in (2, 8))
    terms = [error * fading for error in (last, hours, seen) for fading in (soon, today)]
    facts = [hours * today, seen * soon, week, outlook.unseen_h.clip(max=12)]
    return Clues([*terms, day, week, outlook.same_time(errors, WEEK_DAYS)], facts)


def _sun(outlook: Outlook) -> Clues:
    """The site's habits by time of day, and the faults of the clear-sky model."""
    noon, height = outlook.position - 0.5, outlook.clear / outlook.light.unit
    terms = [np.full(1, 0.5), 0.5 * noon, noon**2, 0.3 * height, 0.03 / (height + 0.05)]
    terms += [outlook.usual_shape, outlook.clearest - 1]
    return Clues(terms, [noon, height, outlook.clearest])
