"""From any model's raw quantiles of a variable, scaled to be near one, to calibrated quantiles and scenarios."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from gustline.methods.arrays import Floats, Ints, stack
from gustline.methods.online.engine import Request
from gustline.methods.online.ledger import Page
from gustline.methods.uncertainty.copula import Copula
from gustline.methods.uncertainty.quantiles import KNOTS, scores_of, values_at
from gustline.methods.uncertainty.recalibration import Recalibration

SIZE_EDGES = np.array([0.04, 0.15, 0.35, 0.6, 0.9])  # medians between these are recalibrated apart
SIZES = len(SIZE_EDGES) + 1


@dataclass
class Distribution:
    upper: float  # the variable lies between 0 and this
    recalibration: Recalibration
    copula: Copula

    @classmethod
    def start(cls, horizon: int, groups: int, upper: float, step_h: int = 7) -> "Distribution":
        """The copula learns from an issue every `step_h` hours; 7 visits every hour of the day."""
        is_open = np.tile(np.r_[False, np.ones(SIZES - 2, bool), False], groups)
        return cls(upper, Recalibration.start(horizon, groups * SIZES, is_open), Copula.start(step_h))

    def run(
        self, raw: Floats, groups: Ints, page: Page, issues: Ints, request: Request, site_id: str
    ) -> tuple[Floats, Floats]:
        """Takes rising [issue, horizon, knot], and the group, [issue, horizon], in which each is recalibrated.

        Gives quantiles and scenarios, each [wanted issue, horizon, n].
        """
        table, horizon = page.timetable, raw.shape[1]
        groups = groups * SIZES + np.searchsorted(SIZE_EDGES, raw[..., len(KNOTS) // 2])
        entries = page.enter("raw quantiles", np.dstack([raw, groups]))[table.slots]
        outcomes = table.outcomes.clip(0, self.upper)
        lessons = scores_of(entries[..., :-1], stack(outcomes, 0.0, self.upper)[:, None])
        readings = self.recalibration.run(lessons, entries[..., -1].copy(), groups, table)
        known = np.repeat(issues, np.diff(table.arrivals))
        self.copula.learn(self._centred(lessons[..., 0], outcomes), known - table.delays, known, int(issues[0]))

        wanted = request.wanted(issues)
        knots = values_at(raw[wanted], readings[wanted])
        draws = np.empty((len(wanted), horizon, request.scenarios))
        for row, issue in enumerate(issues[wanted] if request.scenarios else ()):
            draws[row] = self.copula.draw(int(issue), horizon, request.scenarios, site_id)
        quantiles = values_at(knots, ndtri(np.array(request.quantile_levels)))
        return quantiles.clip(0, self.upper), values_at(knots, draws).clip(0, self.upper)

    def _centred(self, scores: Floats, outcomes: Floats) -> Floats:
        """An outcome at a bound counts as lying in the middle of the mass there."""
        level, outcomes = ndtr(scores), outcomes[:, None]
        level = np.where(outcomes <= 0, level / 2, np.where(outcomes >= self.upper, (1 + level) / 2, level))
        return np.asarray(ndtri(level))
