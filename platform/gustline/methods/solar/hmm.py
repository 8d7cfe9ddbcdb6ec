"""A hidden Markov model of whole days (Taïeb), fitted by hmmlearn."""

import logging
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, softmax

from gustline.methods.arrays import Floats, fill

ITERATIONS = 60
LEAST_VARIANCE = 1e-3
PRIOR_DAYS = 0.05  # on every transition, so that none is impossible for never having been seen
NUGGET = 0.03  # neighbouring slots may be near copies of each other


@dataclass(frozen=True)
class HiddenMarkov:
    """A day is one Gaussian vector. States are fitted with diagonal covariance, and numbered by their mean.

    Independent slots would make jagged days, so draws and updates use the correlation of what the states leave over.
    """

    transitions: Floats  # [state, next state]
    shares: Floats  # [state], of all days
    means: Floats  # [state, slot]
    deviations: Floats  # [state, slot]
    correlation: Floats  # [slot, slot]
    log_likelihood: float

    @classmethod
    def fit(cls, days: Floats, states: int, *, starts: int = 3) -> "HiddenMarkov":
        """From consecutive [day, slot], keeping the likeliest of several starts. A missing day breaks the chain."""
        from hmmlearn.hmm import GaussianHMM  # slow to import, and needed only at refits

        logging.getLogger("hmmlearn").setLevel(logging.ERROR)  # with priors the likelihood may dip, and it says so
        whole = ~np.isnan(days).any(axis=1)
        rows, lengths = days[whole], np.unique((~whole).cumsum()[whole], return_counts=True)[1]
        tries = []
        for seed in range(starts):
            model = GaussianHMM(
                states,
                n_iter=ITERATIONS,
                tol=1e-4 * len(rows),
                init_params="c",
                params="tmc",
                transmat_prior=1 + PRIOR_DAYS,
                means_weight=1e-3,
                covars_prior=0.05,
                covars_weight=2,
                min_covar=LEAST_VARIANCE,
            )
            model.startprob_, model.transmat_ = np.full(states, 1 / states), np.full((states, states), 1 / states)
            model.means_ = _spread_out(rows, states, seed)
            tries.append((model.fit(rows, lengths).score(rows, lengths), model))
        likelihood, model = max(tries, key=lambda found: found[0])
        order = np.argsort(model.means_.mean(axis=1))
        members, means = model.predict_proba(rows, lengths)[:, order], model.means_[order]
        deviations = np.sqrt(np.einsum("kii->ki", model.covars_))[order]
        state = members.argmax(axis=1)
        residuals = (rows - means[state]) / deviations[state]
        products = residuals.T @ residuals + (1 + NUGGET * len(rows)) * np.eye(rows.shape[1])
        correlation = products / np.sqrt(np.outer(products.diagonal(), products.diagonal()))
        transitions = model.transmat_[np.ix_(order, order)]
        return cls(transitions, members.mean(axis=0), means, deviations, correlation, float(likelihood))

    @property
    def parameter_count(self) -> int:
        return len(self.means) * (len(self.means) - 1) + 2 * self.means.size

    def belief(self, days: Floats) -> Floats:
        """The chance of each state on the last of these consecutive days, from whichever slots were seen."""
        chances = self.shares
        for day in days:
            seen = ~np.isnan(day)
            residuals = ((day - self.means) / self.deviations)[:, seen]
            whitened = np.linalg.solve(self.correlation[np.ix_(seen, seen)], residuals.T).T
            fit = -0.5 * (residuals * whitened).sum(axis=1) - np.log(self.deviations[:, seen]).sum(axis=1)
            chances = softmax(np.log(chances @ self.transitions + 1e-300) + fit)
        return chances

    def draw(self, days: Floats, ahead: int, count: int, seed: list[int]) -> Floats:
        """[path, day, slot]: the last of these days, completed from what was seen of it, and so many in all."""
        picks = np.random.default_rng([*seed, 0]).random((count, ahead))
        noise = np.random.default_rng([*seed, 1]).standard_normal((count, ahead, days.shape[1]))
        noise = noise @ np.linalg.cholesky(self.correlation).T
        states, chances = np.empty((count, ahead), int), self.belief(days)[None]
        for day in range(ahead):
            states[:, day] = (picks[:, day, None] > chances.cumsum(axis=1)[:, :-1]).sum(axis=1)
            chances = self.transitions[states[:, day]]
        seen = ~np.isnan(days[-1])
        misses = ((days[-1] - self.means[states[:, 0]]) / self.deviations[states[:, 0]] - noise[:, 0])[:, seen]
        noise[:, 0] += misses @ np.linalg.solve(self.correlation[np.ix_(seen, seen)], self.correlation[seen])
        return np.asarray(self.means[states] + self.deviations[states] * noise)


@dataclass(frozen=True)
class NormalScores:
    """A quantile transform. It never gives back a value outside the range that it was fitted on."""

    values: Floats
    scores: Floats

    @classmethod
    def fit(cls, sample: Floats) -> "NormalScores":
        scores = np.linspace(-3, 3, 61)
        return cls(np.nanquantile(sample, ndtr(scores)) + 1e-9 * (scores + 3), scores)

    def forward(self, values: Floats) -> Floats:
        return np.where(np.isnan(values), np.nan, np.interp(fill(values, 0.0), self.values, self.scores))

    def back(self, scores: Floats) -> Floats:
        return np.asarray(np.interp(scores, self.scores, self.values))


def _spread_out(rows: Floats, count: int, seed: int) -> Floats:
    from sklearn.cluster import kmeans_plusplus

    return np.asarray(kmeans_plusplus(rows, count, random_state=seed)[0])
