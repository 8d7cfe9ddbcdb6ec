"""All that is known at each issue about the steps ahead. Arrays are [issue, step ahead], or broadcast to that."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gustline.methods.arrays import Flags, Floats, Ints, fill, mean_of_present
from gustline.methods.solar.day_types import DAYS_AHEAD, POINTS
from gustline.methods.solar.days import Diary, stretch
from gustline.methods.solar.light import Light

WEEK_DAYS, MONTH_DAYS, DIARY_DAYS = 7, 30, 120
USUAL_INDEX = 0.7


@dataclass(frozen=True)
class Outlook:
    light: Light
    issues: Ints
    horizon: int

    @cached_property
    def steps(self) -> Ints:
        per_hour = self.light.sky.per_hour
        return self.issues[:, None] * per_hour + np.arange(1, self.horizon * per_hour + 1)

    @cached_property
    def cells(self) -> Ints:
        return self.light.sky.cells(self.steps)

    @cached_property
    def clear(self) -> Floats:
        return self.light.sky.expected.take(self.cells)

    @cached_property
    def ceiling(self) -> Floats:
        return self.light.sky.ceiling.take(self.cells)

    def bounded(self, values: Floats) -> Floats:
        return values.clip(0, self.ceiling)

    @cached_property
    def position(self) -> Floats:
        return self.light.sky.position.take(self.cells)

    @cached_property
    def lead_h(self) -> Floats:
        return np.arange(1, self.steps.shape[1] + 1) / self.light.sky.per_hour

    @cached_property
    def day_ahead(self) -> Ints:
        """0 for the issue's own day."""
        return self.light.sky.day(self.steps) - self.diary.today.numbers[:, None]

    @cached_property
    def diary(self) -> Diary:
        return Diary.of(self.light, self.issues, DIARY_DAYS)

    @cached_property
    def week(self) -> Floats:
        """The measured index over the last seven days, [issue, step], oldest first."""
        return self.light.measured.take("index", self._week_rows).astype(float)

    @cached_property
    def week_cells(self) -> Ints:
        return self.light.sky.cells(self.issues[:, None] * self.light.sky.per_hour + self._week_offsets)

    @cached_property
    def week_weights(self) -> Floats:
        """The clear sky of each measured step: it is energy that is averaged."""
        return np.where(np.isnan(self.week), 0.0, self.light.sky.clear.take(self.week_cells))

    @cached_property
    def unseen_h(self) -> Floats:
        """From the last bright measurement to each step; a week and more without one."""
        age = np.argmax(np.c_[~np.isnan(self.week[:, ::-1]), np.ones(len(self.week))], axis=1)
        return np.asarray(age[:, None] / self.light.sky.per_hour + self.lead_h)

    @property
    def measurement_age_h(self) -> Floats:
        """[issue]; missing after a day. No measurement is awaited in the dark, so only daylight counts."""
        sky = self.light.sky
        is_unseen = np.cumprod(self._is_unmeasured[:, ::-1], axis=1)
        missed_h = (is_unseen * sky.is_bright.take(self.week_cells[:, ::-1])).sum(axis=1) / sky.per_hour
        return np.where(is_unseen[:, sky.per_day - 1], np.nan, np.ceil(missed_h))

    def lately(self, values: Floats, memory_h: float) -> Floats:
        """The mean of [issue, step of the week] over the measured steps, the older ones fading; [issue, 1]."""
        fading = np.exp(np.maximum(self._week_offsets / (memory_h * self.light.sky.per_hour), -600))
        weights = np.where(np.isnan(values), 0.0, self.week_weights * fading)
        total = weights.sum(axis=1, keepdims=True)
        return np.asarray((weights * fill(values, 0.0)).sum(axis=1, keepdims=True) / np.where(total > 0, total, np.nan))

    def same_time(self, values: Floats, days: int) -> Floats:
        """The mean of [issue, step of the week] at each step's time of day, over so many days.

        A time that none of them has takes their overall mean.
        """
        per_day = self.light.sky.per_day
        last = values[:, -days * per_day :]
        means = fill(mean_of_present(last.reshape(len(last), days, per_day), axis=1), mean_of_present(last)[:, None])
        return means[:, np.arange(self.steps.shape[1]) % per_day]

    def stretched(self, profiles: Floats) -> Floats:
        """From [issue, day from today, slot] to the steps ahead."""
        rows = DAYS_AHEAD * np.arange(len(self.issues))[:, None] + self.day_ahead
        return stretch(profiles.reshape(-1, profiles.shape[2]), rows, self.position)

    def usual(self, days: int) -> Floats:
        """The mean index of so many past days, which a usual day joins so that there always is one; [issue, 1]."""
        levels = mean_of_present(self._past[:, :days])
        means = (np.nansum(levels, axis=1) + USUAL_INDEX) / ((~np.isnan(levels)).sum(axis=1) + 1)
        return np.asarray(means[self.diary.edition, None])

    @cached_property
    def usual_shape(self) -> Floats:
        """How far the index at this point of the day has lately been from the day's mean."""
        shapes = self._past[:, : 2 * MONTH_DAYS]
        shapes = shapes - mean_of_present(shapes)[..., None]
        shape = np.nansum(shapes, axis=1) / ((~np.isnan(shapes)).sum(axis=1) + WEEK_DAYS)
        return stretch(shape, self.diary.edition[:, None], self.position)

    @cached_property
    def clearest(self) -> Floats:
        """The index of the last month's clear days at this point of the day: the clear-sky model's own error."""
        month = self._past[:, :MONTH_DAYS]
        best = np.sort(fill(month, 0.0), axis=1)[:, -4:-1].mean(axis=1)
        trust = ((~np.isnan(month)).sum(axis=1) / MONTH_DAYS) ** 2
        return stretch(1 + trust * (best - 1), self.diary.edition[:, None], self.position)

    @cached_property
    def has_history(self) -> Flags:
        """[issue, 1]"""
        in_diary = np.asarray(~np.isnan(self._past).all(axis=(1, 2)))
        return np.asarray(in_diary[self.diary.edition] | ~self._is_unmeasured.all(axis=1))[:, None]

    @cached_property
    def _past(self) -> Floats:
        past = self.diary.past
        return self.diary.back(past.completed(past.slots(POINTS)))

    @cached_property
    def _week_rows(self) -> Ints:
        return self.light.measured.rows(self.issues, self._week_offsets, origins=self.issues * self.light.sky.per_hour)

    @cached_property
    def _is_unmeasured(self) -> Flags:
        return np.isnan(self.light.measured.take("value", self._week_rows))

    @property
    def _week_offsets(self) -> Ints:
        return np.arange(1 - WEEK_DAYS * self.light.sky.per_day, 1)
