"""The regressions behind `blend`: a first guess of the index, corrected by a ridge regression and by trees."""

from dataclasses import dataclass

import numpy as np

from gustline.methods.arrays import Floats, Ints
from gustline.methods.online.trees import BoostedTrees
from gustline.methods.solar.predictors import SEASONAL_TERMS, YEAR_DAYS, Predictors

RIDGE_DAYS = 0.5  # a day's error variance over the prior variance of a coefficient
LEAST_DAYS, LEAST_TREE_DAYS = 3, 45


@dataclass(frozen=True)
class Correction:
    """Both learners minimise the error in the variable itself, so a low sun counts for little."""

    coefficients: Floats
    trees: BoostedTrees | None

    @classmethod
    def fit(cls, predictors: Predictors, outcomes: Floats, days: Ints, *, with_trees: bool) -> "Correction | None":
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
