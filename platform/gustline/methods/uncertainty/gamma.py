"""Intervals around any power forecast Q, from the line P^(1/γ) = b0 + b1 Q^(1/γ) (Haessig 2011).

P and Q are shares of capacity. All that the fit needs is a small matrix of sums for each γ, so it can learn online.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import chdtri, stdtrit

from gustline.methods.arrays import Floats

CRITICAL_STATISTIC = float(chdtri(1, 0.01))  # 6.63: below it, even scatter is accepted at 1 %
_TINY = 1e-12


def sums_of(forecast: Floats, outcome: Floats, gammas: Floats) -> Floats:
    """From [..., pair] to [..., γ, 6, 6]: the sums of products of 1, x, y, x², xy and y². Skips missing pairs."""
    present = ~np.isnan(forecast + outcome)[..., None, :]
    x, y = (
        np.where(present, each.astype(float).clip(0, 1)[..., None, :], 0) ** (1 / gammas[:, None])
        for each in (forecast, outcome)
    )
    terms = np.stack(np.broadcast_arrays(present, x, y, x * x, x * y, y * y), axis=-2)
    return np.asarray(terms @ terms.mT)


@dataclass(frozen=True)
class GammaFit:
    """Least-squares lines. All fields have one shape."""

    gamma: Floats
    count: Floats
    intercept: Floats
    slope: Floats
    sigma: Floats
    mean_x: Floats
    variance_x: Floats
    unevenness: Floats  # its square is the studentised Breusch–Pagan statistic; positive if scatter grows with Q

    @classmethod
    def of(cls, sums: Floats, gammas: Floats) -> "GammaFit":
        """One line for each of [..., γ]."""
        count = sums[..., 0, 0]
        means = sums / np.maximum(count, _TINY)[..., None, None]
        one, x, y, xx, xy, _ = np.moveaxis(means[..., 0, :], -1, 0)
        variance_x = np.maximum(xx - x**2, _TINY)
        slope = (xy - x * y) / variance_x
        intercept = y - slope * x
        # The squared residual is this combination of the six terms.
        square = np.stack([intercept**2, 2 * intercept * slope, -2 * intercept, slope**2, -2 * slope, one], axis=-1)
        with_terms = (means @ square[..., None])[..., 0]
        variance = np.maximum(with_terms[..., 0], 0)
        variance_of_square = np.maximum((with_terms * square).sum(axis=-1) - variance**2, _TINY)
        correlation = (with_terms[..., 1] - variance * x) / np.sqrt(variance_of_square * variance_x)
        sigma = np.sqrt(variance * count / np.maximum(count - 2, 1))
        gamma = np.broadcast_to(gammas, count.shape)
        return cls(gamma, count, intercept, slope, sigma, x, variance_x, np.sqrt(count) * correlation)

    def most_even(self) -> "GammaFit":
        """From [..., γ] to [...]: the lines with the least Breusch–Pagan statistic."""
        best = np.abs(self.unevenness).argmin(axis=-1)[..., None]
        return GammaFit(*(np.take_along_axis(each, best, axis=-1)[..., 0] for each in vars(self).values()))

    def residuals(self, forecast: Floats, outcome: Floats) -> Floats:
        x, y = (each.clip(0, 1) ** (1 / self.gamma) for each in (forecast, outcome))
        return np.asarray(y - self.intercept - self.slope * x)

    def quantiles(self, forecast: Floats, levels: Floats) -> Floats:
        """[..., level]: Student's prediction limits, transformed back."""
        x, count = forecast.clip(0, 1) ** (1 / self.gamma), np.maximum(self.count, 3)
        spread = self.sigma * np.sqrt(1 + (1 + (x - self.mean_x) ** 2 / self.variance_x) / count)
        limits = (self.intercept + self.slope * x)[..., None] + spread[..., None] * stdtrit(
            count[..., None] - 2, levels
        )
        return np.asarray(limits.clip(0, 1) ** self.gamma[..., None])


def search(forecast: Floats, outcome: Floats) -> tuple[GammaFit, Floats]:
    """The best line, with γ from 1 to 6 to the hundredth, and the values of γ at which even scatter is accepted."""
    coarse, fine = np.linspace(1, 6, 51), np.linspace(1, 6, 501).round(2)
    unevenness = [GammaFit.of(sums_of(forecast, outcome, each), each).unevenness[0] for each in coarse[:, None]]
    statistic = np.interp(fine, coarse, unevenness) ** 2
    best = fine[[statistic.argmin()]]
    return GammaFit.of(sums_of(forecast, outcome, best), best).most_even(), fine[statistic < CRITICAL_STATISTIC]
