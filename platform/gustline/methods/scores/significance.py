"""Whether a gain is more than luck. Errors are summed by day first, as those of a day are far from independent."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.special import stdtr

from gustline.methods.arrays import Floats

DRAWS = 500
LEAST_DAYS = 10


@dataclass(frozen=True)
class Gains:
    """Each is [pair]. All but the gain itself are NaN with fewer than `LEAST_DAYS` days."""

    gain_pct: Floats
    low_pct: Floats  # of a 95 % interval
    high_pct: Floats
    dm_statistic: Floats  # positive when the model is the better
    p_value: Floats  # two-sided


def rmse_gains(model: Floats, reference: Floats) -> Gains:
    """Compares daily sums of squared errors, [day, pair], taken on the same hours.

    The interval is from a circular block bootstrap (Politis and Romano 1992), with blocks of n^(1/3) days.
    """
    enough = np.count_nonzero(model + reference, axis=0) >= LEAST_DAYS
    draws = _times_drawn(len(model))
    with np.errstate(divide="ignore", invalid="ignore"):
        gain = 100 * (1 - np.sqrt(model.sum(axis=0) / reference.sum(axis=0)))
        low, high = np.percentile(100 * (1 - np.sqrt((draws @ model) / (draws @ reference))), [2.5, 97.5], axis=0)
    tests = (
        np.where(enough & np.isfinite(each), each, np.nan) for each in (low, high, *diebold_mariano(reference - model))
    )
    return Gains(np.where(np.isfinite(gain), gain, np.nan), *tests)


def diebold_mariano(differences: Floats) -> tuple[Floats, Floats]:
    """The statistic and p-value for a mean loss difference of zero (Diebold and Mariano 1995), from [day, pair].

    The variance is Newey and West's, over n^(1/3) lags; the p-value is from Student's distribution.
    """
    days, centred = len(differences), differences - differences.mean(axis=0)
    lags = _block_length(days)
    variance = (centred**2).sum(axis=0)
    for lag in range(1, lags + 1):
        variance += 2 * (1 - lag / (lags + 1)) * (centred[lag:] * centred[:-lag]).sum(axis=0)
    with np.errstate(divide="ignore", invalid="ignore"):
        statistic = differences.sum(axis=0) / np.sqrt(variance)
    return statistic, 2 * stdtr(days - 1, -np.abs(statistic))


def _block_length(days: int) -> int:
    return int(np.ceil(np.cbrt(days)))


@lru_cache(maxsize=16)
def _times_drawn(days: int) -> Floats:
    """[draw, day], seeded so that scoring the same hours again gives the same interval."""
    length = _block_length(days)
    starts = np.random.default_rng(days).integers(days, size=(DRAWS, -(-days // length), 1))
    drawn = ((starts + np.arange(length)) % days).reshape(DRAWS, -1)[:, :days]
    cells = drawn + days * np.arange(DRAWS)[:, None]
    return np.bincount(cells.ravel(), minlength=DRAWS * days).reshape(DRAWS, days).astype(float)
