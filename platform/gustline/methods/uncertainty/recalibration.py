"""Keeps quantiles honest as outcomes arrive: adaptive conformal inference (Gibbs and Candès 2021) at every knot."""

from dataclasses import dataclass

import numpy as np

from gustline.methods.arrays import Flags, Floats, Ints, compiled
from gustline.methods.online.ledger import Timetable
from gustline.methods.uncertainty.quantiles import KNOT_SCORES, KNOTS

PRIOR_HOURS = 150.0  # how much evidence the raw quantiles count for
MEMORY_HOURS = 1500.0
FARTHEST_SCORE = 8.0
_DENSITY = np.maximum(np.exp(-(KNOT_SCORES**2) / 2) / np.sqrt(2 * np.pi), 0.05)


@dataclass
class Recalibration:
    """Where to read the raw distribution so that outcomes fall below each knot as often as its level says.

    A reading moves up when an outcome exceeds it and down otherwise, by steps that shrink to a floor.

    A quantile at a bound ties with outcomes. Where forecasts lie near that bound this is right, and teaches nothing.
    In an open group it counts as an interval's end that was not passed, so intervals there miss as often as they say.
    """

    readings: Floats  # [horizon, group, knot], as normal scores
    counts: Floats  # [horizon, group]
    is_open: Flags  # [group]: whether its forecasts are clear of the bounds

    @classmethod
    def start(cls, horizon: int, groups: int, is_open: Flags | bool = False) -> "Recalibration":
        readings, counts = np.tile(KNOT_SCORES, (horizon, groups, 1)), np.full((horizon, groups), PRIOR_HOURS)
        return cls(readings, counts, np.full(groups, is_open))

    def loosen(self) -> None:
        """For when the raw distribution's model is replaced, so that its old faults say less."""
        self.readings = (self.readings + KNOT_SCORES) / 2
        self.counts = np.maximum(self.counts / 2, PRIOR_HOURS)

    def run(self, lessons: Floats, lesson_groups: Floats, groups: Ints, timetable: Timetable) -> Floats:
        """Gives the rising readings at each issue, [issue, horizon, knot].

        `lessons` is [outcome, horizon, 3]: the raw normal scores of the outcome and of the two bounds.
        """
        return np.sort(
            _run(self.readings, self.counts, self.is_open, lessons, lesson_groups, groups, timetable.arrivals)
        )


@compiled
def _run(
    readings: Floats,
    counts: Floats,
    is_open: Flags,
    lessons: Floats,
    lesson_groups: Floats,
    groups: Ints,
    arrivals: Ints,
) -> Floats:
    used = np.empty((*groups.shape, len(KNOTS)))
    for t in range(len(groups)):
        for h in range(len(readings)):
            for lesson in range(arrivals[t], arrivals[t + 1]):
                outcome, lowest, highest = lessons[lesson, h]
                if np.isnan(outcome):
                    continue
                group = int(lesson_groups[lesson, h])
                counts[h, group] = min(counts[h, group] + 1, MEMORY_HOURS)
                own = readings[h, group]
                for k in range(len(KNOTS)):
                    if lowest < own[k] < highest:
                        is_below = outcome <= own[k]
                    elif is_open[group]:
                        is_below = own[k] >= highest
                    else:
                        continue
                    step = (KNOTS[k] - is_below) / (_DENSITY[k] * counts[h, group])
                    own[k] = min(max(own[k] + step, -FARTHEST_SCORE), FARTHEST_SCORE)
            used[t, h] = readings[h, groups[t, h]]
    return used
