"""Boosted trees, grown by scikit-learn and kept as plain arrays, so that stored state holds no pickle."""

from dataclasses import dataclass

import numpy as np

from gustline.methods.arrays import Floats, Ints, compiled

DEPTH = 5
_FORKS = 2**DEPTH - 1


@dataclass(frozen=True)
class BoostedTrees:
    """Each tree is padded to a complete one, in which fork n leads to 2n + 1 and 2n + 2: no branching to walk it."""

    baseline: float
    predictor: Ints  # [tree, fork]; predictor p with missing values sent right is number 2p + 1, else 2p
    threshold: Floats  # [tree, fork]
    leaf: Floats  # [tree, leaf]

    @classmethod
    def fit(cls, predictors: Floats, target: Floats, *, rounds: int, rate: float, seed: int = 0) -> "BoostedTrees":
        """Fits [row, predictor], which may have missing values, by least squares."""
        from sklearn.ensemble import (
            HistGradientBoostingRegressor,
        )  # slow to import, and needed only at refits

        varies = np.fmax.reduce(predictors) > np.fmin.reduce(predictors)
        varies[0] |= not varies.any()
        model = HistGradientBoostingRegressor(
            max_iter=rounds,
            learning_rate=rate,
            max_depth=DEPTH,
            max_leaf_nodes=12,
            min_samples_leaf=40,
            l2_regularization=50.0,
            max_features=0.4,
            max_bins=63,
            early_stopping=False,
            random_state=seed,
        ).fit(predictors[:, varies], target)
        return cls.from_model(model, np.flatnonzero(varies))

    @classmethod
    def from_model(cls, model: object, columns: Ints) -> "BoostedTrees":
        """Copies a fitted HistGradientBoostingRegressor that was shown only the given columns."""
        grown = [tree.nodes for (tree,) in vars(model)["_predictors"]]
        nodes = np.concatenate(grown)
        roots = np.cumsum([0, *(len(tree) for tree in grown[:-1])])[:, None]
        levels = [roots]
        for _ in range(DEPTH):
            here = nodes[levels[-1]]
            children = [np.where(here["is_leaf"], levels[-1], roots + here[side]) for side in ("left", "right")]
            levels.append(np.dstack(children).reshape(len(grown), -1))
        forks = nodes[np.hstack(levels[:-1])]
        threshold = forks["num_threshold"].astype(np.float32)
        threshold = np.where(threshold > forks["num_threshold"], np.nextafter(threshold, -np.inf), threshold)
        return cls(
            float(vars(model)["_baseline_prediction"].item()),
            (2 * columns[forks["feature_idx"]] + (forks["missing_go_to_left"] == 0)).astype(np.uint16),
            np.minimum(threshold, np.finfo(np.float32).max),
            nodes[levels[-1]]["value"].astype(np.float32),
        )

    def predict(self, predictors: Floats) -> Floats:
        """From [..., predictor] to [...]."""
        rows = np.ascontiguousarray(predictors.reshape(-1, predictors.shape[-1]), np.float32)
        sums = _walk(self.predictor, self.threshold, self.leaf, rows)
        return (self.baseline + sums).reshape(predictors.shape[:-1])


@compiled
def _walk(predictor: Ints, threshold: Floats, leaf: Floats, rows: Floats) -> Floats:
    sums = np.zeros(len(rows), np.float32)
    batch = 64  # many rows go down a tree together, so that the processor can overlap their steps
    values, forks = np.empty((2 * rows.shape[1], batch), np.float32), np.empty(batch, np.uint32)
    for first in range(0, len(rows), batch):
        count = min(batch, len(rows) - first)
        for row in range(count):
            for column in range(rows.shape[1]):
                value = rows[first + row, column]
                values[2 * column, row] = -np.inf if np.isnan(value) else value
                values[2 * column + 1, row] = np.inf if np.isnan(value) else value
        for tree in range(len(leaf)):
            forks[:] = 0
            for _ in range(DEPTH):
                for row in range(count):
                    fork = forks[row]
                    forks[row] = 2 * fork + 1 + (values[predictor[tree, fork], row] > threshold[tree, fork])
            for row in range(count):
                sums[first + row] += leaf[tree, forks[row] - _FORKS]
    return sums
