"""The last step of `blend`: for each horizon, the least-squares mixture of whichever members are present."""

from dataclasses import dataclass

import numpy as np

from gustline.methods.arrays import Floats, Ints, compiled
from gustline.methods.online.ledger import Page, Timetable

FORGETTING = 0.9995
PRIOR_HOURS = 48.0  # how much evidence the starting weights count for
SWEEPS = 2


@dataclass
class Mixture:
    """Weights that are never negative and sum to one, so the result stays within its members' range.

    Each regime (fresh measurements, stale ones, no NWP) has weights of its own: what is best in
    one says little about another. An absent member's weight is shared among those present, and it
    is charged the mixture's error, which neither rewards nor punishes it.
    """

    prior: Floats  # [regime, member]
    weights: Floats  # [horizon, regime, member]
    products: Floats  # [horizon, regime, member, member], discounted sums of products of errors
    counts: Floats  # [horizon, regime]

    @classmethod
    def start(cls, horizon: int, prior: Floats) -> "Mixture":
        regimes, members = prior.shape
        prior = prior / prior.sum(axis=1, keepdims=True)
        products = np.zeros((horizon, regimes, members, members))
        return cls(prior, np.tile(prior, (horizon, 1, 1)), products, np.zeros((horizon, regimes)))

    def run(self, name: str, members: Floats, regimes: Ints, page: Page) -> tuple[Floats, Floats]:
        """Mixes [issue, horizon, member]; gives the forecasts, and the weights, which are NaN for the absent."""
        entries = page.enter(name, np.dstack([members, regimes.astype(np.float32)]))
        return _run(self.prior, self.weights, self.products, self.counts, entries, page.timetable)


@compiled
def _mix(weights: Floats, prior: Floats, members: Floats, shares: Floats) -> float:
    total, forecast = 0.0, 0.0
    for k in range(len(weights)):
        # The trace of the prior decides only when every member with any weight is absent.
        shares[k] = np.nan if np.isnan(members[k]) else weights[k] + 1e-9 * (prior[k] + 1e-6)
        if not np.isnan(shares[k]):
            total, forecast = total + shares[k], forecast + shares[k] * members[k]
    for k in range(len(weights)):
        shares[k] /= total
    return forecast / total


@compiled
def _improve(weights: Floats, prior: Floats, products: Floats, ridge: float, slope: Floats) -> None:
    """Moves weight from the most harmful member to the most helpful, by exact line searches.

    The optimum drifts little with one outcome, so a few such steps from the last weights follow it.
    """
    size = len(weights)
    for i in range(size):
        slope[i] = ridge * (weights[i] - prior[i])
        for j in range(size):
            slope[i] += products[i, j] * weights[j]
    for _ in range(SWEEPS):
        gains, loses = 0, -1
        for k in range(size):
            if slope[k] < slope[gains]:
                gains = k
            if weights[k] > 0 and (loses < 0 or slope[k] > slope[loses]):
                loses = k
        curvature = products[gains, gains] + products[loses, loses] - 2 * products[gains, loses] + 2 * ridge
        if gains == loses or curvature <= 0:
            return
        step = min((slope[loses] - slope[gains]) / curvature, weights[loses])
        weights[gains] += step
        weights[loses] -= step
        for k in range(size):
            slope[k] += step * (products[k, gains] - products[k, loses])
        slope[gains] += step * ridge
        slope[loses] -= step * ridge


@compiled
def _run(
    prior: Floats, weights: Floats, products: Floats, counts: Floats, entries: Floats, table: Timetable
) -> tuple[Floats, Floats]:
    issues, (horizon, _, size) = len(table.arrivals) - 1, weights.shape
    forecasts, used = np.empty((issues, horizon), np.float32), np.empty((issues, horizon, size), np.float32)
    errors, scratch = np.empty(size), np.empty(size)
    for h in range(horizon):
        for t in range(issues):
            for lesson in range(table.arrivals[t], table.arrivals[t + 1]):
                members, outcome = entries[table.slots[lesson], h], table.outcomes[lesson]
                if np.isnan(members[size]):
                    continue
                regime = int(members[size])
                own, own_products = weights[h, regime], products[h, regime]
                mixed = _mix(own, prior[regime], members, scratch)
                if np.isnan(mixed):
                    continue
                for k in range(size):
                    errors[k] = (mixed if np.isnan(members[k]) else members[k]) - outcome
                counts[h, regime] = FORGETTING * counts[h, regime] + 1
                least = np.inf
                for i in range(size):
                    for j in range(size):
                        own_products[i, j] = FORGETTING * own_products[i, j] + errors[i] * errors[j]
                    least = min(least, own_products[i, i])
                _improve(own, prior[regime], own_products, PRIOR_HOURS * least / counts[h, regime], scratch)
            members = entries[table.first_slot + t + h, h]
            regime = int(members[size])
            forecasts[t, h] = _mix(weights[h, regime], prior[regime], members, scratch)
            for k in range(size):
                used[t, h, k] = scratch[k]
    return forecasts, used
