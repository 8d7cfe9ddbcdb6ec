"""Judges quantiles by horizon and by the size of the forecast, from sums that can be taken a part at a time."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from gustline.methods.arrays import Flags, Floats, Ints
from gustline.methods.scores.probabilistic import crps_of_quantiles, pinball

GROUP = ["model", "breakdown", "bucket"]


@dataclass(frozen=True)
class Outcomes:
    """One row for each issue and interval forecast."""

    observed: Floats
    bounded: Floats  # within the variable's bounds: a meter's slightly negative power does not miss an interval at zero
    buckets: dict[str, Ints]  # by breakdown


class Tally:
    """Sums over the forecasts added so far. Parts may differ in their models and levels."""

    def __init__(self) -> None:
        self._overall: list[pd.DataFrame] = []
        self._levels: list[pd.DataFrame] = []
        self._intervals: list[pd.DataFrame] = []

    def add(self, models: dict[str, Floats], levels: Floats, outcomes: Outcomes) -> None:
        """Takes [row, level] for each model, `blend` among them. A row counts where `blend` has it too."""
        observed, bounded = outcomes.observed, outcomes.bounded[:, None]
        reference = pinball(models["blend"], observed, levels).mean(axis=1, keepdims=True)
        low, high = np.nonzero(np.isclose(levels[:, None] + levels, 1, rtol=0) & (levels[:, None] < levels))
        for model, quantiles in models.items():
            losses = pinball(quantiles, observed, levels)
            present = ~np.isnan(losses + reference).any(axis=1)
            groups = _Groups(model, outcomes.buckets, present)
            below, at_or_below = bounded < quantiles, bounded <= quantiles
            overall = {
                "pinball": losses.mean(axis=1, keepdims=True),
                "crps": crps_of_quantiles(quantiles, observed, levels)[:, None],
                "blend_pinball": reference,
            }
            self._overall.append(groups.sums(overall))
            hits = {"pinball": losses, "below_pct": 100.0 * below, "at_or_below_pct": 100.0 * at_or_below}
            self._levels.append(groups.sums(hits, quantile_level=levels))
            inside = ~below[:, low] & at_or_below[:, high]
            spans = {"coverage_pct": 100.0 * inside, "width": quantiles[:, high] - quantiles[:, low]}
            self._intervals.append(groups.sums(spans, nominal_pct=(100 * (levels[high] - levels[low])).round(4)))

    def means(self) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]:
        """For each group: overall, by quantile level, and by central interval."""
        return (
            _means(self._overall, GROUP),
            _means(self._levels, [*GROUP, "quantile_level"]),
            _means(self._intervals, [*GROUP, "nominal_pct"]),
        )


class _Groups:
    def __init__(self, model: str, buckets: dict[str, Ints], present: Flags) -> None:
        self.present, self.keys, numbers = present, list[tuple[str, str, int]](), []
        for breakdown, labels in buckets.items():
            found, number = np.unique(labels[present], return_inverse=True)
            numbers.append(number + len(self.keys))
            self.keys += [(model, breakdown, bucket) for bucket in found]
        group, row = np.concatenate(numbers), np.tile(np.arange(present.sum()), len(buckets))
        self.members = csr_array((np.ones(len(row)), (group, row)), shape=(len(self.keys), present.sum()))

    def sums(self, values: dict[str, Floats], **last_axis: Floats) -> pd.DataFrame:
        """From [row, n] to a line for each group and n; `last_axis` names a column, and gives its n values."""
        totals = {name: self.members @ each[self.present] for name, each in values.items()}
        width = next(iter(totals.values())).shape[1]
        keys = pd.DataFrame(self.keys, columns=GROUP).assign(sample_size=self.members.sum(axis=1).astype(int))
        return keys.loc[keys.index.repeat(width)].assign(
            **{name: np.tile(each, len(keys)) for name, each in last_axis.items()},
            **{name: each.ravel() for name, each in totals.items()},
        )


def _means(parts: list[pd.DataFrame], keys: list[str]) -> pd.DataFrame:
    if not (parts := [part for part in parts if len(part)]):
        return pd.DataFrame(columns=keys)
    sums = pd.concat(parts).groupby(keys).sum()
    return sums.div(sums.sample_size, axis=0).assign(sample_size=sums.sample_size).reset_index()
