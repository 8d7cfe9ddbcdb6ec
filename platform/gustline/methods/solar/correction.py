"""The regressions behind `blend`: a first guess of the index, corrected by a ridge regression and by trees."""

from dataclasses import dataclass

import numpy as np

from gustline.methods.arrays import Flags, Floats, fill, stack
from gustline.methods.online.trees import BoostedTrees
from gustline.methods.solar.outlook import DIARY_DAYS, MONTH_DAYS, WEEK_DAYS, Outlook, Weather

YEAR_DAYS = 365.2425
RIDGE_DAYS = 0.3  # a day's error variance over the prior variance of a coefficient
LEAST_DAYS, LEAST_TREE_DAYS = 3, 45
SEASONAL_TERMS = 4  # the last ones


@dataclass(frozen=True)
class Predictors:
    """For the daylight steps that have a first guess, one row each."""

    where: Flags  # [issue, step]
    is_dark: Flags  # [issue, step]: chosen, but at night
    guess: Floats
    weight: Floats  # the clear sky, in the variable's natural unit
    terms: Floats  # [row, term]; each is zero when it has nothing to add, and about 0.2 in size otherwise
    facts: Floats  # [row, fact], for learners that need no such care; may be missing

    @classmethod
    def of(
        cls, outlook: Outlook, chosen: Flags, guess: Floats, terms: list[Floats], facts: list[Floats]
    ) -> "Predictors":
        where = chosen & (outlook.clear > 0)

        def rows(layers: list[Floats]) -> Floats:
            return stack(*(np.broadcast_to(layer, where.shape)[where] for layer in layers))

        turn = 2 * np.pi * outlook.light.sky.day(outlook.steps) / YEAR_DAYS
        seasons = [0.1 * wave(times * turn) for times in (1, 2) for wave in (np.sin, np.cos)]
        weight = outlook.clear[where] / outlook.light.unit
        return cls(where, chosen & ~where, guess[where], weight, fill(rows(terms + seasons), 0.0), rows(facts))

    def spread_out(self, rows: Floats) -> Floats:
        """From one value a row to [issue, step]."""
        values = np.where(self.is_dark, 0.0, np.nan)
        values[self.where] = rows
        return values


def from_history(outlook: Outlook, chosen: Flags) -> Predictors:
    usual, month, clearest, unseen_h = (
        outlook.usual(DIARY_DAYS),
        outlook.usual(MONTH_DAYS),
        outlook.clearest,
        outlook.unseen_h,
    )
    last, hours, day, days = (outlook.lately(outlook.week, memory_h) - usual for memory_h in (0.2, 2, 12, 72))
    soon, today, tomorrow = (np.exp(-unseen_h / memory_h) for memory_h in (2, 8, 36))
    noon, height = outlook.position - 0.5, outlook.clear / outlook.light.unit
    terms = [
        *(last * soon, last * today, last * tomorrow, hours * soon, hours * today, hours * tomorrow),
        *(day * today, day * tomorrow, days, month - usual, usual - 0.7, outlook.usual_shape, clearest - 1),
        *(np.full(1, 0.5), 0.5 * noon, noon**2, 0.3 * height, 0.03 / (height + 0.05)),
    ]
    facts = [last, hours, day, days, usual, month, clearest, unseen_h, noon, height]
    guess = usual + fill(last * np.exp(-unseen_h / 5), 0.0)
    return Predictors.of(outlook, chosen, guess, terms, facts)


def from_nwp(outlook: Outlook, weather: Weather, chosen: Flags) -> Predictors:
    index, columns, usual, unseen_h = weather.forecast, weather.columns, outlook.usual(MONTH_DAYS), outlook.unseen_h
    near, wider, day = (fill(weather.around(weather.index, reach_h), index) for reach_h in (2, 4, 9))
    unrest = np.sqrt((weather.around(weather.index**2, 3) - weather.around(weather.index, 3) ** 2).clip(1e-6))
    before, after = (weather.at(weather.index, shift_h) - index for shift_h in (-1, 1))
    within_hour = (outlook.lead_h - np.ceil(outlook.lead_h)) + 0.5 - 0.5 / outlook.light.sky.per_hour
    errors = outlook.week - weather.past_index
    last, hours, yesterday, week = (outlook.lately(errors, memory_h) for memory_h in (0.2, 2, 12, 120))
    seen = outlook.lately(outlook.week, 0.2) - near
    soon, today = (np.exp(-unseen_h / memory_h) for memory_h in (2, 8))
    spreads = columns["temperature_c"] - columns["dew_point_c"]
    dryness, day_dryness = weather.at(spreads), weather.around(spreads, 6)
    rising = weather.at(columns["pressure_hpa"], 3) - weather.at(columns["pressure_hpa"], -3)
    air_c, cloud = weather.at(columns["temperature_c"]), weather.at(columns["cloud_cover_pct"]) / 100
    other, older = (weather.around(each, 1) - near for each in (weather.other_index, weather.older_index))
    noon, height, clearest = outlook.position - 0.5, outlook.clear / outlook.light.unit, outlook.clearest
    lead_h = weather.at(columns["lead_h"])
    terms = [
        *(index - near, wider - near, day - near, near - usual, near - 0.7, (near - 0.7) ** 2, before, after),
        *(within_hour * (after - before), unrest, 3 * unrest * (near - 0.7), (near - usual) * (lead_h - 24) / 48),
        *(last * soon, last * today, hours * soon, hours * today, seen * soon, seen * today, yesterday, week),
        *(outlook.same_time(errors, WEEK_DAYS), outlook.usual_shape, clearest - 1, other, older, 0.5 * (cloud - 0.5)),
        *(0.3 * (np.tanh(each / 6) - 0.7) for each in (dryness, day_dryness)),
        *(0.1 * np.tanh(rising / 3), np.full(1, 0.5), 0.5 * noon, noon**2, 0.3 * height, 0.03 / (height + 0.05)),
    ]
    facts = [index, near, wider, day, unrest, before, after, dryness, day_dryness, rising, air_c, cloud, other, older]
    facts += [hours * today, seen * soon, week, usual, clearest, unseen_h.clip(max=12), lead_h, noon, height]
    return Predictors.of(outlook, chosen & weather.is_given, (index + near) / 2, terms, facts)


@dataclass(frozen=True)
class Correction:
    """Both learners minimise the error in the variable itself, so a low sun counts for little."""

    coefficients: Floats
    trees: BoostedTrees | None

    @classmethod
    def fit(cls, predictors: Predictors, outcomes: Floats, days: Floats, *, with_trees: bool) -> "Correction | None":
        """From the index and the day of each [issue, step]."""
        usable = ~np.isnan(outcomes[predictors.where])
        errors, days = (outcomes[predictors.where] - predictors.guess)[usable], days[predictors.where][usable]
        if (count := len(np.unique(days))) < LEAST_DAYS:
            return None
        terms, weight = predictors.terms[usable].astype(float), predictors.weight[usable]
        if len(np.unique(days % YEAR_DAYS // (YEAR_DAYS / 12))) < 12:  # a part of the year says nothing of the rest
            terms[:, -SEASONAL_TERMS:] = 0
        weighted = terms.T * (count * weight**2 / (weight**2).sum())
        coefficients = np.linalg.solve(weighted @ terms + RIDGE_DAYS * np.eye(terms.shape[1]), weighted @ errors)
        if not with_trees or count < LEAST_TREE_DAYS:
            return cls(coefficients, None)
        left = (errors - terms @ coefficients) * weight
        return cls(coefficients, BoostedTrees.fit(predictors.facts[usable], left, rounds=60, rate=0.06))

    def linear(self, predictors: Predictors) -> Floats:
        return predictors.spread_out(predictors.guess + predictors.terms @ self.coefficients)

    def boost(self, predictors: Predictors) -> Floats:
        """What the trees add to that."""
        added = self.trees.predict(predictors.facts) if self.trees else np.nan
        return predictors.spread_out(added / np.maximum(predictors.weight, 0.1))
