"""Distributions of speed: Weibull fits, quantile mapping, shear, and the levels that a future mean exceeds."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import optimize, special, stats

from gustline.methods.arrays import Floats
from gustline.methods.resource.reference import YEAR_H

LEVELS = {"p50": 0.5, "p75": 0.75, "p90": 0.9}
BLOCK_H = 336
SURE_H = 10  # a quantile with fewer hours beyond it is left out of the matching
MATCHING_DEGREE = 5
LEAST_YEARS = 5  # with fewer, the spread between years cannot be told from the record
CUSTOMARY_SPREAD = 0.06  # of yearly mean speeds


def tender_power_kw(speed_ms: Floats) -> Floats:
    """Météo-France's 10 MW turbine."""
    rising_mw = np.polyval([0.009808327, -0.04421503, 0.3613047, -0.9848518], speed_ms)
    return 1000 * np.select([(speed_ms < 4) | (speed_ms > 25), speed_ms > 10.7], [0, 10], np.minimum(rising_mw, 10))


@dataclass(frozen=True)
class Weibull:
    scale_ms: float
    shape: float

    @classmethod
    def fit(cls, speed_ms: Floats) -> "Weibull":
        """As in the European Wind Atlas: it keeps the mean cube, and the share of hours above the mean."""
        mean, cube = speed_ms.mean(), np.mean(speed_ms**3)
        above = np.mean(speed_ms > mean)

        def of_shape(shape: float) -> "Weibull":
            return cls(float(np.cbrt(cube / special.gamma(1 + 3 / shape))), float(shape))

        search = optimize.minimize_scalar(
            lambda shape: (of_shape(shape).exceedance(mean) - above) ** 2, bounds=(0.5, 12)
        )
        return of_shape(search.x)

    def exceedance(self, speed_ms: Floats) -> Floats:
        return np.exp(-((np.maximum(speed_ms, 0) / max(self.scale_ms, 1e-9)) ** self.shape))

    def exceeded(self, share: Floats) -> Floats:
        return np.asarray(self.scale_ms * (-np.log(share)) ** (1 / self.shape))


def matched(speed_ms: Floats, modelled_ms: Floats, measured_ms: Floats) -> Floats:
    """Maps speeds as the modelled quantiles map to the measured ones; beyond the last sure one, in proportion.

    The map is a smooth curve, or the chance lumps of a campaign's histogram would be stamped on every year.
    """
    source, target = (np.sort(each)[SURE_H:-SURE_H] for each in (modelled_ms, measured_ms))
    curve = np.polynomial.Polynomial.fit(np.sqrt(source), target, MATCHING_DEGREE)
    knots = np.linspace(source[0], source[-1], 200)
    values = np.maximum.accumulate(np.maximum(curve(np.sqrt(knots)), 0))
    within = np.interp(speed_ms, np.r_[0, knots], np.r_[0, values])
    return np.where(speed_ms > knots[-1], speed_ms * values[-1] / knots[-1], within)


def shear(speeds_ms: pd.DataFrame) -> pd.DataFrame:
    """Mean speeds over the hours that all heights (the columns) share, and their change from the height below."""
    counts = speeds_ms.count()
    common = speeds_ms.loc[:, counts >= counts.max() / 2].sort_index(axis=1).dropna()
    means = common.mean()[lambda mean: mean > 0]
    profile = pd.DataFrame({"height_m": means.index.to_numpy(float), "wind_speed_ms": means.to_numpy(float)})
    steps, ratios = profile.diff(), np.log(profile).diff()
    return profile.assign(
        sample_size=len(common),
        gradient_per_s=steps.wind_speed_ms / steps.height_m,
        shear_exponent=ratios.wind_speed_ms / ratios.height_m,
    )


def error_of_mean(errors: Floats) -> float:
    """The standard error of a mean of hourly errors, by a circular bootstrap of two-week blocks."""
    length = min(BLOCK_H, len(errors) // 8)
    blocks = np.convolve(np.r_[errors, errors[: length - 1]], np.full(length, 1 / length), "valid")
    # The variance of a mean of blocks drawn with replacement is known exactly, so none need be drawn.
    return float(np.sqrt(blocks.var() / (len(errors) / length - 1)))


def exceedance_levels(
    speed_ms: pd.Series, held_out_ms: Floats, measured_ms: Floats, worth: Callable[[Floats], Floats], years: int
) -> dict[str, float]:
    """What the mean of `worth` over so many future years exceeds with a chance of 50, 75 and 90 %.

    Two doubts add in quadrature. The campaign is a sample of the link to the reference, and the future is
    another. Likewise the record is a sample of the climate, and the future is another.
    """
    values = pd.Series(worth(speed_ms.to_numpy()), speed_ms.index)
    monthly = values.groupby(values.index.month).mean()
    days = np.array([31, 28.25, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])[monthly.index - 1]
    mean = np.average(monthly, weights=days)  # a record that ends in midwinter must not count winter twice

    yearly = values.groupby(values.index.year).agg(["mean", "size"])
    whole = yearly["mean"][yearly["size"] >= 0.9 * YEAR_H]
    if len(whole) >= LEAST_YEARS:
        spread, law = whole.std(), stats.t(len(whole) - 1)
    else:
        spread, law = abs(worth((1 + CUSTOMARY_SPREAD) * speed_ms.to_numpy()).mean() - values.mean()), stats.norm()
    climate = spread * np.sqrt(1 / years + YEAR_H / len(values))
    link = error_of_mean(worth(held_out_ms) - worth(measured_ms)) * np.sqrt(1 + len(measured_ms) / (years * YEAR_H))
    levels = {name: mean - np.hypot(law.ppf(p) * climate, stats.norm.ppf(p) * link) for name, p in LEVELS.items()}
    return {name: max(level, 0) for name, level in levels.items()} | {"link_sd": link, "climate_sd": climate}
