"""The two-step adaptive combination of Sánchez (2008), for each horizon.

Equation numbers are those of Beauregard-Harvey (2018). All members must be present for a forecast.
"""

import math
from dataclasses import dataclass

import numpy as np

from gustline.methods.arrays import Floats, compiled, stack
from gustline.methods.online.ledger import Page, Timetable
from gustline.methods.online.regression import learn_least_squares

LEAST_FORGETTING, MOST_FORGETTING = 0.9999, 0.99
VARIANCE_FLOOR = 1e-8
FIRST_STEP = ("c1", "c2", "c3")


@dataclass
class ErrorTracker:
    """Each member's discounted error variance and likelihood, which give the weights of C1 and C3."""

    squares: Floats  # [horizon, member], S of 3.46
    counts: Floats  # [horizon, member], N of 3.47
    log_likelihood: Floats  # [horizon, member], log B of 3.64
    dispersion: Floats  # [horizon, member, member], Γ of 3.52
    errors: Floats  # [horizon, 2]: the combination's sum of squares, and count

    @classmethod
    def start(cls, horizon: int, members: int) -> "ErrorTracker":
        squares, counts, log_likelihood = (np.zeros((horizon, members)) for _ in range(3))
        return cls(squares, counts, log_likelihood, np.tile(np.eye(members), (horizon, 1, 1)), np.zeros((horizon, 2)))

    def run(self, entries: Floats, timetable: Timetable, *, selective: bool = False) -> tuple[Floats, Floats]:
        """The weights of C1 and of C3. Cook's distance uses C3's error if `selective`, else C1's."""
        return _track(
            self.squares,
            self.counts,
            self.log_likelihood,
            self.dispersion,
            self.errors,
            entries,
            timetable,
            selective,
        )


@dataclass
class LeastSquaresWeights:
    """C2: recursive least squares on the members' differences from the first, so that weights sum to one."""

    weights: Floats  # [horizon, member - 1], β of 3.55
    dispersion: Floats  # [horizon, member - 1, member - 1]
    errors: Floats  # [horizon, 2]
    ceiling: Floats

    @classmethod
    def start(cls, horizon: int, members: int, scale: float) -> "LeastSquaresWeights":
        """Starts from equal weights. `scale` is the size of a usual error."""
        ceiling = np.full(members - 1, 0.1 / scale**2)
        dispersion = np.tile(np.diag(ceiling), (horizon, 1, 1))
        return cls(np.full((horizon, members - 1), 1 / members), dispersion, np.zeros((horizon, 2)), ceiling)

    def run(self, entries: Floats, timetable: Timetable) -> Floats:
        return _regress(self.weights, self.dispersion, self.errors, self.ceiling, entries, timetable)


@dataclass(frozen=True)
class Combined:
    first_step: Floats  # [issue, horizon, FIRST_STEP]
    forecast: Floats  # [issue, horizon]
    weights: Floats  # [issue, horizon, member], through both steps


@dataclass
class TwoStepCombination:
    first: ErrorTracker
    least_squares: LeastSquaresWeights
    second: ErrorTracker

    @classmethod
    def start(cls, horizon: int, members: int, scale: float) -> "TwoStepCombination":
        least_squares = LeastSquaresWeights.start(horizon, members, scale)
        return cls(ErrorTracker.start(horizon, members), least_squares, ErrorTracker.start(horizon, 3))

    def run(self, name: str, members: Floats, page: Page, upper: float) -> Combined:
        """Combines [issue, horizon, member], keeping the results between 0 and `upper`."""
        entries = page.enter(f"{name} members", members)
        c1, c3 = self.first.run(entries, page.timetable)
        weights = (c1, self.least_squares.run(entries, page.timetable), c3)
        first_step = stack(*(np.einsum("thk,thk->th", each, members) for each in weights)).clip(0, upper)
        _, shares = self.second.run(page.enter(f"{name} first step", first_step), page.timetable, selective=True)
        return Combined(
            first_step,
            np.einsum("thc,thc->th", shares, first_step).clip(0, upper),
            shares[..., :1] * weights[0] + shares[..., 1:2] * weights[1] + shares[..., 2:] * weights[2],
        )


@compiled
def chi_square_tail(value: float, freedom: int) -> float:
    """P(χ² > value), by the finite series that whole degrees of freedom allow."""
    half = value / 2
    if freedom == 1:
        return math.erfc(math.sqrt(half))
    order = 0.5 if freedom % 2 else 0.0
    tail = math.erfc(math.sqrt(half)) if order else 0.0
    term = math.exp(-half) * (2 * math.sqrt(half / math.pi) if order else 1.0)
    for step in range(freedom // 2):
        tail += term
        term *= half / (order + step + 1)
    return tail


@compiled
def _cook_forgetting(distance: float, freedom: int) -> float:
    """3.53 and 3.62: the more an outcome would move the weights, the faster the past is forgotten."""
    return MOST_FORGETTING + (LEAST_FORGETTING - MOST_FORGETTING) * chi_square_tail(distance, freedom)


@compiled
def _surprise(errors: Floats, error: float) -> float:
    """The squared error over the mean of the earlier ones (3.61), which it then joins."""
    ratio = error**2 / max(errors[0] / errors[1], VARIANCE_FLOOR) if errors[1] else 0.0
    errors[0] += error**2
    errors[1] += 1
    return float(ratio)


@compiled
def _weigh(squares: Floats, counts: Floats, log_likelihood: Floats, c1: Floats, c3: Floats) -> None:
    """3.44 and 3.63. Likelihoods are compared as logarithms, since they underflow within days."""
    best, c1_total, c3_total = log_likelihood.max(), 0.0, 0.0
    for k in range(len(c1)):
        c1[k] = 1 / max(squares[k] / counts[k], VARIANCE_FLOOR) if counts[k] else 1.0
        c3[k] = math.exp(log_likelihood[k] - best) if log_likelihood[k] > best - 40 else 0.0
        c1_total, c3_total = c1_total + c1[k], c3_total + c3[k]
    for k in range(len(c1)):
        c1[k], c3[k] = c1[k] / c1_total, c3[k] / c3_total


@compiled
def _member_forgetting(dispersion: Floats, members: Floats, surprise: float, factors: Floats, gain: Floats) -> None:
    """Each member's forgetting factor (3.48 to 3.53), written to `factors`; moves the dispersion on."""
    size, spread = len(members), 1.0
    for i in range(size):
        gain[i] = 0.0
        for j in range(size):
            gain[i] += dispersion[i, j] * members[j]
        spread += gain[i] * members[i]
    for k in range(size):
        own = max(dispersion[k, k] - gain[k] ** 2 / spread, 1e-300)
        factors[k] = _cook_forgetting((gain[k] / spread) ** 2 * surprise / own, 1)
        gain[k] = 1 / math.sqrt(factors[k]) if dispersion[k, k] < 1e4 else 1.0  # the ceiling stops wind-up
    for i in range(size):
        for j in range(size):
            dispersion[i, j] *= gain[i] * gain[j]
    spread = 1.0
    for i in range(size):
        gain[i] = 0.0
        for j in range(size):
            gain[i] += dispersion[i, j] * members[j]
        spread += gain[i] * members[i]
    shrink = 1 / spread
    for i in range(size):
        for j in range(size):
            dispersion[i, j] -= gain[i] * gain[j] * shrink


@compiled
def _track(
    all_squares: Floats,
    all_counts: Floats,
    all_likelihoods: Floats,
    dispersion: Floats,
    errors: Floats,
    entries: Floats,
    table: Timetable,
    selective: bool,
) -> tuple[Floats, Floats]:
    issues, (horizon, size) = len(table.arrivals) - 1, all_squares.shape
    c1_used, c3_used = (
        np.empty((issues, horizon, size), np.float32),
        np.empty((issues, horizon, size), np.float32),
    )
    c1, c3, members, factors, scratch = (
        np.empty(size),
        np.empty(size),
        np.empty(size),
        np.empty(size),
        np.empty(size),
    )
    for h in range(horizon):
        squares, counts, log_likelihood = all_squares[h], all_counts[h], all_likelihoods[h]
        own_dispersion, own_errors = dispersion[h], errors[h]
        _weigh(squares, counts, log_likelihood, c1, c3)
        for t in range(issues):
            for lesson in range(table.arrivals[t], table.arrivals[t + 1]):
                outcome = error = table.outcomes[lesson]
                for k in range(size):
                    members[k] = entries[table.slots[lesson], h, k]
                    error -= (c3[k] if selective else c1[k]) * members[k]
                if np.isnan(error):
                    continue
                _member_forgetting(own_dispersion, members, _surprise(own_errors, error), factors, scratch)
                for k in range(size):
                    square = (members[k] - outcome) ** 2
                    squares[k] = square + factors[k] * squares[k]
                    counts[k] = 1 + factors[k] * counts[k]
                    variance = max(squares[k] / counts[k], VARIANCE_FLOOR)
                    log_likelihood[k] = factors[k] * log_likelihood[k] - (math.log(variance) + square / variance) / 2
                # The factors differ by member, so the unit of the errors would leak into the weights.
                best = log_likelihood.max()
                for k in range(size):
                    log_likelihood[k] -= best
                _weigh(squares, counts, log_likelihood, c1, c3)
            for k in range(size):
                c1_used[t, h, k], c3_used[t, h, k] = c1[k], c3[k]
    return c1_used, c3_used


@compiled
def _regress(
    weights: Floats, dispersion: Floats, errors: Floats, ceiling: Floats, entries: Floats, table: Timetable
) -> Floats:
    issues, (horizon, size) = len(table.arrivals) - 1, weights.shape
    used = np.empty((issues, horizon, size + 1), np.float32)
    differences, scratch = np.empty(size), np.empty(size)
    for h in range(horizon):
        own, own_dispersion, own_errors = weights[h], dispersion[h], errors[h]
        for t in range(issues):
            for lesson in range(table.arrivals[t], table.arrivals[t + 1]):
                slot, leverage = table.slots[lesson], 0.0
                error = table.outcomes[lesson] - entries[slot, h, 0]
                for k in range(size):
                    differences[k] = entries[slot, h, k + 1] - entries[slot, h, 0]
                    error -= own[k] * differences[k]
                if np.isnan(error):
                    continue
                for i in range(size):
                    for j in range(size):
                        leverage += differences[i] * own_dispersion[i, j] * differences[j]
                distance = max(leverage, 0.0) / (1 + leverage) * _surprise(own_errors, error)  # K D of 3.60
                forgetting = _cook_forgetting(distance, size + 1)
                learn_least_squares(own, own_dispersion, differences, error, 1.0, forgetting, ceiling, scratch)
            used[t, h, 0] = 1 - own.sum()
            for k in range(size):
                used[t, h, k + 1] = own[k]
    return used
