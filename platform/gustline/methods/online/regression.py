"""One slowly forgetting linear filter for each horizon."""

from dataclasses import dataclass

import numpy as np

from gustline.methods.arrays import Floats, compiled
from gustline.methods.online.ledger import Timetable

FORGETTING = 0.9998
WILD_DEVIATIONS = 3.0


@dataclass
class HorizonFilter:
    """Recursive least squares for outcome = base + coefficients · predictors, with Huber's weights."""

    coefficients: Floats  # [horizon, predictor]
    covariance: Floats  # [horizon, predictor, predictor], relative to the variance of the errors
    prior_variance: Floats  # [predictor]
    errors: Floats  # [horizon, 2]: discounted sum of squares, and count

    @classmethod
    def start(cls, coefficients: Floats, prior_variance: Floats) -> "HorizonFilter":
        horizon = len(coefficients)
        covariance = np.tile(np.diag(prior_variance), (horizon, 1, 1))
        return cls(coefficients.astype(float), covariance, prior_variance, np.zeros((horizon, 2)))

    def run(self, entries: Floats, timetable: Timetable) -> tuple[Floats, Floats]:
        """Takes [slot, horizon, base and predictors]; gives the forecasts and the coefficients behind them."""
        return _run(self.coefficients, self.covariance, self.prior_variance, self.errors, entries, timetable)


@compiled
def learn_least_squares(
    coefficients: Floats,
    covariance: Floats,
    predictors: Floats,
    error: float,
    noise: float,
    forgetting: float,
    ceiling: Floats,
    gain: Floats,
) -> None:
    """One step of recursive least squares, in place; `gain` is scratch space.

    A coefficient whose variance has reached its ceiling stops forgetting: a predictor that says
    nothing new would otherwise wind its variance up without bound.
    """
    size = len(coefficients)
    gain[:] = 0.0
    for i in range(size):
        for j in range(size):
            gain[j] += covariance[i, j] * predictors[i]
    spread = noise * forgetting
    for i in range(size):
        spread += gain[i] * predictors[i]
    shrink = 1.0 / spread
    for i in range(size):
        coefficients[i] += gain[i] * error * shrink
        for j in range(size):
            covariance[i, j] -= gain[i] * gain[j] * shrink
    inflation = 1 / np.sqrt(forgetting)
    for i in range(size):
        gain[i] = inflation if covariance[i, i] < ceiling[i] else 1.0
    for i in range(size):
        for j in range(size):
            covariance[i, j] *= gain[i] * gain[j]


@compiled
def _run(
    coefficients: Floats,
    covariance: Floats,
    ceiling: Floats,
    errors: Floats,
    entries: Floats,
    table: Timetable,
) -> tuple[Floats, Floats]:
    issues, (horizon, size) = len(table.arrivals) - 1, coefficients.shape
    forecasts = np.empty((issues, horizon), np.float32)
    used = np.empty((issues, horizon, size), np.float32)
    predictors, scratch = np.empty(size), np.empty(size)
    for h in range(horizon):
        own, own_covariance = coefficients[h], covariance[h]
        for t in range(issues):
            for lesson in range(table.arrivals[t], table.arrivals[t + 1]):
                slot = table.slots[lesson]
                error = table.outcomes[lesson] - entries[slot, h, 0]
                for k in range(size):
                    predictors[k] = entries[slot, h, k + 1]
                    error -= own[k] * predictors[k]
                if np.isnan(error):
                    continue
                limit = WILD_DEVIATIONS * np.sqrt(errors[h, 0] / errors[h, 1]) if errors[h, 1] > 24 else np.inf
                noise = max(1.0, abs(error) / max(limit, 1e-3))
                errors[h, 0] = 0.999 * errors[h, 0] + (error / noise) ** 2
                errors[h, 1] = 0.999 * errors[h, 1] + 1
                learn_least_squares(own, own_covariance, predictors, error, noise, FORGETTING, ceiling, scratch)
            slot = table.first_slot + t + h
            forecast = float(entries[slot, h, 0])
            for k in range(size):
                forecast += own[k] * entries[slot, h, k + 1]
                used[t, h, k] = own[k]
            forecasts[t, h] = forecast
    return forecasts, used
