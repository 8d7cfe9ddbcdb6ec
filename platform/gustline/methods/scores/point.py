"""Scores of point forecasts, for several models and groups of hours at once."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csc_array

from gustline.methods.arrays import Flags, Floats, Ints, fill

LEAST_COVERAGE = 0.5


@dataclass(frozen=True)
class PointScores:
    """Each is [group, model]; NaN where a model has no hour in a group."""

    sample_size: Floats
    bias: Floats
    mae: Floats
    rmse: Floats
    within_tight_pct: Floats
    within_wide_pct: Floats


def common_hours(errors: Floats, horizons: Ints) -> tuple[Flags, Flags]:
    """From [hour, model]: the hours at which all models have an error, and which models that goes for.

    A model with under half the errors of the fullest at a horizon does not shrink everyone's sample
    there; it is judged on the part of the common hours that it has.
    """
    present = ~np.isnan(errors)
    counts = np.column_stack([np.bincount(horizons, column) for column in present.T])
    binding = counts >= LEAST_COVERAGE * counts.max(axis=1, keepdims=True)
    common = (present | ~binding[horizons]).all(axis=1)
    return common, present[common].all(axis=0)


def point_scores(errors: Floats, groups: Ints, *, tight: float, wide: float) -> PointScores:
    """Scores [hour, model] within groups numbered from 0. Missing errors are left out."""
    by_group = csc_array((np.ones(len(groups)), groups, np.arange(len(groups) + 1)))  # [group, hour]; a product sums
    count, filled, sizes = by_group @ ~np.isnan(errors), fill(errors, 0.0), np.abs(errors)
    divisor = np.where(count > 0, count, np.nan)
    return PointScores(
        count,
        by_group @ filled / divisor,
        by_group @ np.abs(filled) / divisor,
        np.sqrt(by_group @ filled**2 / divisor),
        100 * (by_group @ (sizes <= tight)) / divisor,
        100 * (by_group @ (sizes <= wide)) / divisor,
    )
