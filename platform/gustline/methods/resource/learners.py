"""Regressions of measured minus reference on the inputs. Each takes training hours and gives a function."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import stats
from sklearn.ensemble import RandomForestRegressor
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import Ridge
from sklearn.neural_network import MLPRegressor
from sklearn.tree import DecisionTreeRegressor

from gustline.methods.arrays import Flags, Floats
from gustline.methods.resource.climate import Weibull
from gustline.methods.resource.predictors import Inputs
from gustline.methods.resource.winds import SECTORS

Correction = Callable[[Inputs], Floats]

PENALTY = 30.0  # ridge, in hours of evidence: a sector seen for a few hours keeps near the others
PRODUCT_WEIGHT = 0.1  # products are many and each matters little, so they are penalised a hundred times more
MOST_INTERACTING = 30
MOST_HOURS_A_TREE = 2500  # neighbouring hours are alike, so more would add time and little else


def _terms(inputs: Inputs) -> Floats:
    slopes = inputs.indicators[:, :SECTORS] * inputs.numbers[:, :1]
    return np.hstack([inputs.numbers, inputs.indicators, slopes, inputs.reference.speed_ms[:, None]])


def _terms_with_products(training: Inputs, target: Floats) -> Callable[[Inputs], Floats]:
    chosen = np.argsort(-np.abs((target - target.mean()) @ training.numbers))[:MOST_INTERACTING]
    first, second = chosen[np.array(np.triu_indices(len(chosen)))]
    return lambda x: np.hstack([_terms(x), PRODUCT_WEIGHT * x.numbers[:, first] * x.numbers[:, second]])


def _ridge(terms: Callable[[Inputs], Floats], training: Inputs, target: Floats) -> Correction:
    fitted = Ridge(PENALTY).fit(terms(training), target)
    return lambda inputs: np.asarray(fitted.predict(terms(inputs)))


def linear(training: Inputs, target: Floats) -> Correction:
    return _ridge(_terms, training, target)


def interactions(training: Inputs, target: Floats) -> Correction:
    return _ridge(_terms_with_products(training, target), training, target)


def stepwise(training: Inputs, target: Floats) -> Correction:
    terms = _terms_with_products(training, target)
    chosen = chosen_by_bic(terms(training), target)
    fitted = Ridge(1e-6).fit(terms(training) * chosen, target)
    return lambda inputs: np.asarray(fitted.predict(terms(inputs) * chosen))


def chosen_by_bic(terms: Floats, target: Floats) -> Flags:
    """Adds or drops the best term until BIC falls no more. Each step is one sweep of the cross products."""
    count = len(target)
    products = np.cov(np.column_stack([terms, target]), rowvar=False)
    floor, chosen = 1e-8 * products.diagonal() + 1e-12, np.zeros(terms.shape[1], bool)
    while products[-1, -1] > floor[-1]:
        pivots = products.diagonal()[:-1]
        is_free = chosen | (pivots > floor[:-1])
        left = products[-1, -1] - products[-1, :-1] * products[:-1, -1] / np.where(is_free, pivots, np.inf)
        changes = count * np.log(np.maximum(left / products[-1, -1], 1e-12)) + np.where(chosen, -1, 1) * np.log(count)
        if changes[term := changes.argmin()] > -1e-6:
            break
        row, column, pivot = products[term].copy(), products[:, term].copy(), products[term, term]
        products -= np.outer(column, row) / pivot
        products[term], products[:, term], products[term, term] = row / pivot, -column / pivot, 1 / pivot
        chosen[term] = not chosen[term]
    return chosen


def gaussian(training: Inputs, target: Floats) -> Correction:
    """Linear once both speeds are turned from Weibull to Gaussian. For speed only."""
    measured_ms = training.reference.speed_ms + target
    reference, measured = Weibull.fit(training.reference.speed_ms), Weibull.fit(measured_ms)

    def normal(speed_ms: Floats, law: Weibull) -> Floats:
        return np.asarray(stats.norm.isf(law.exceedance(speed_ms).clip(1e-12, 1 - 1e-4)))

    fitted = _ridge(
        lambda x: np.column_stack([normal(x.reference.speed_ms, reference), x.numbers[:, 1:], x.indicators]),
        training,
        normal(measured_ms, measured),
    )
    return lambda inputs: measured.exceeded(stats.norm.sf(fitted(inputs))) - inputs.reference.speed_ms


def tree(training: Inputs, target: Floats) -> Correction:
    """Pruned by cost and complexity, as hard as suits a part of the training hours that is set aside."""
    columns, aside = training.columns, np.arange(len(target)) // 72 % 4 == 0
    trees = [
        DecisionTreeRegressor(min_samples_leaf=20, ccp_alpha=share * target.var(), random_state=0)
        for share in (1e-2, 3e-3, 1e-3, 3e-4)
    ]
    best = max(trees, key=lambda each: each.fit(columns[~aside], target[~aside]).score(columns[aside], target[aside]))
    best.fit(columns, target)
    return lambda inputs: np.asarray(best.predict(inputs.columns))


def network(training: Inputs, target: Floats) -> Correction:
    fitted = MLPRegressor(
        hidden_layer_sizes=(10, 2), activation="tanh", alpha=0.3, learning_rate_init=0.01, max_iter=60, random_state=0
    )
    mean, scale = target.mean(), target.std() + 1e-9
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):  # stopping early is meant
        fitted.fit(np.hstack([training.numbers, training.indicators]), (target - mean) / scale)
    return lambda inputs: np.asarray(mean + scale * fitted.predict(np.hstack([inputs.numbers, inputs.indicators])))


@dataclass(frozen=True)
class Forest:
    """Breiman's random forest. Its first trees are a smaller forest, so one fit serves every size."""

    trees: list[DecisionTreeRegressor]

    @classmethod
    def grown(cls, training: Inputs, target: Floats, size: int) -> "Forest":
        hours = min(len(target) // 2, MOST_HOURS_A_TREE)
        forest = RandomForestRegressor(size, min_samples_leaf=4, max_features=0.2, max_samples=hours, random_state=0)
        return cls(forest.fit(training.columns, target).estimators_)

    def __call__(self, inputs: Inputs) -> Floats:
        return self.predict(inputs.columns)

    def predict(self, columns: Floats) -> Floats:
        return np.asarray(sum(each.predict(columns, check_input=False) for each in self.trees) / len(self.trees))

    def importance(self, inputs: Inputs, target: Floats) -> Floats:
        """How much the mean squared error grows when each predictor in turn is shuffled."""
        columns, order = inputs.columns, np.random.default_rng(0).permutation(len(target))
        shuffled = (np.where(only, columns[order], columns) for only in np.eye(columns.shape[1], dtype=bool))
        errors = np.array([np.mean((self.predict(each) - target) ** 2) for each in shuffled])
        return np.asarray(errors - np.mean((self.predict(columns) - target) ** 2))
