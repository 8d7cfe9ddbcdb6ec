"""Autoregressions on a regular series with gaps, by least squares on the stretches that are whole."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.signal import lfilter

from gustline.methods.arrays import Floats

ROWS_PER_COEFFICIENT = 30
BURN_IN = 1000


@dataclass(frozen=True)
class Autoregression:
    coefficients: Floats  # from the nearest lag on

    @classmethod
    def fit(cls, series: Floats, order: int) -> "Autoregression | None":
        """With a constant. None if too few steps have all their lags."""
        rows = _whole_rows(series, order)
        return cls(_solve(rows.T @ rows, order)[0]) if len(rows) >= ROWS_PER_COEFFICIENT * order else None

    @classmethod
    def select(cls, series: Floats, highest: int) -> "Autoregression | None":
        """The order, from 1 on, with the least AIC. All are compared on the same steps; gaps may lower the highest."""
        while highest and len(rows := _whole_rows(series, highest)) < ROWS_PER_COEFFICIENT * highest:
            highest //= 2
        if not highest:
            return None
        products, orders = rows.T @ rows, range(1, highest + 1)
        squares = np.maximum([_solve(products, order)[1] for order in orders], 1e-12)
        return cls.fit(series, orders[np.argmin(len(rows) * np.log(squares) + 2 * np.array(orders))])

    def simulate(self, random: np.random.Generator, draws: int, steps: int) -> Floats:
        """[draw, step], scaled to unit variance. A fit that would explode is damped until it does not."""
        radius = np.abs(np.roots(np.r_[1, -self.coefficients])).max(initial=0)
        damping = min(1.0, 0.999 / max(radius, 1e-9)) ** np.arange(1, len(self.coefficients) + 1)
        polynomial = np.r_[1, -self.coefficients * damping]
        response = lfilter([1], polynomial, np.r_[1, np.zeros(10 * BURN_IN)])
        paths = lfilter([1], polynomial, random.standard_normal((draws, BURN_IN + steps)))
        return np.asarray(paths[:, BURN_IN:] / np.linalg.norm(response))


def _whole_rows(series: Floats, order: int) -> Floats:
    """Each value, then its lags from the nearest on, less their means."""
    rows = sliding_window_view(np.r_[np.full(order + 1, np.nan), series], order + 1)[:, ::-1]
    rows = rows[~np.isnan(rows).any(axis=1)]
    return np.asarray(rows - rows.sum(axis=0) / max(len(rows), 1))


def _solve(products: Floats, order: int) -> tuple[Floats, float]:
    """The coefficients, and the sum of squared residuals."""
    lags = slice(1, order + 1)
    coefficients = np.linalg.lstsq(products[lags, lags], products[lags, 0])[0]
    return coefficients, float(products[0, 0] - coefficients @ products[lags, 0])
