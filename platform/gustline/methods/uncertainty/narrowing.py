"""The networks know our own forecast only. Where vendors improve `blend`, its distribution must narrow to match."""

from dataclasses import dataclass

import numpy as np

from gustline.methods.arrays import Floats, Ints, compiled, stack
from gustline.methods.online.ledger import Page

FORGETTING = 0.995
PRIOR_ERROR = 0.5  # added to both sums: some hours in which vendors made no difference


@dataclass
class Narrowing:
    errors: Floats  # [horizon, 2]: discounted sums of absolute errors, with vendors and without

    @classmethod
    def start(cls, horizon: int) -> "Narrowing":
        return cls(np.zeros((horizon, 2)))

    def run(self, blend: Floats, alone: Floats, page: Page) -> Floats:
        """By what share vendors have lately cut the error; 0 where `alone` is missing, as no vendor takes part.

        All are [issue, horizon], and the forecasts are in the unit of the page's outcomes.
        """
        table = page.timetable
        entries = page.enter("blend with and without vendors", stack(blend, alone))[table.slots]
        cuts = _cuts(self.errors, np.abs(entries - table.outcomes[:, None, None]), table.arrivals)
        return np.where(np.isnan(alone), 0.0, cuts)


def narrowed(knots: Floats, centre: Floats, cuts: Floats) -> Floats:
    """Draws [issue, horizon, knot] toward the centre by these shares."""
    return knots + cuts[..., None] * (centre[..., None] - knots)


@compiled
def _cuts(sums: Floats, errors: Floats, arrivals: Ints) -> Floats:
    cuts = np.empty((len(arrivals) - 1, len(sums)))
    for t in range(len(cuts)):
        for h in range(len(sums)):
            for mixed, alone in errors[arrivals[t] : arrivals[t + 1], h]:
                if not np.isnan(mixed + alone):
                    sums[h, 0], sums[h, 1] = FORGETTING * sums[h, 0] + mixed, FORGETTING * sums[h, 1] + alone
            cuts[t, h] = max(1 - (sums[h, 0] + PRIOR_ERROR) / (sums[h, 1] + PRIOR_ERROR), 0.0)
    return cuts
