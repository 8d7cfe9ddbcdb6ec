"""The regressions behind `blend`: a first guess of the index, corrected by a ridge regression and by trees."""

from dataclasses import dataclass

import numpy as np

from gustline.methods.arrays import Floats
from gustline.methods.online.trees import BoostedTrees
from gustline.methods.solar.predictors import Predictors

RIDGE_DAYS = 0.5  # a day's error variance over the prior variance of a coefficient
LEAST_DAYS, LEAST_TREE_DAYS = 3, 45
HARMONICS = 2  # of the year


@dataclass(frozen=True)
class Correction:
    """Both learners minimise the error in the variable itself, so a low sun counts for little."""

    coefficients: Floats
    trees: BoostedTrees | None

    @classmethod
    def fit(cls, predictors: Predictors, outcomes: Floats, *, with_trees: bool) -> "Correction | None":
        """From the measured index, [issue, step], which none of the predictors' steps may lack."""
        if (count := predictors.day_count) < LEAST_DAYS:
            return None
        errors, weight = outcomes[predictors.where] - predictors.guess, predictors.weight
        terms = np.hstack([predictors.terms, predictors.seasons(HARMONICS, to_learn=True)])
        weighted = terms.T * (count * weight**2 / (weight**2).sum())
        coefficients = np.linalg.solve(weighted @ terms + RIDGE_DAYS * np.eye(terms.shape[1]), weighted @ errors)
        if not with_trees or count < LEAST_TREE_DAYS:
            return cls(coefficients, None)
        left = (errors - terms @ coefficients) * weight
        return cls(coefficients, BoostedTrees.fit(predictors.facts, left, rounds=60, rate=0.06))

    def linear(self, predictors: Predictors) -> Floats:
        terms = np.hstack([predictors.terms, predictors.seasons(HARMONICS)])
        return predictors.spread_out(predictors.guess + terms @ self.coefficients)

    def boost(self, predictors: Predictors) -> Floats:
        """What the trees add to that."""
        added = self.trees.predict(predictors.facts) if self.trees else np.nan
        return predictors.spread_out(added / np.maximum(predictors.weight, 0.1))
