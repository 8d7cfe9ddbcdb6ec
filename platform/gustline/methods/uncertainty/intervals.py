"""The published intervals around one point forecast of power, learnt online: the γ model and a constant band."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from gustline.methods.arrays import Floats, Ints
from gustline.methods.online.engine import DAY, WARM_UP_H, Request
from gustline.methods.online.ledger import Page
from gustline.methods.uncertainty.gamma import GammaFit, sums_of

GAMMAS = np.linspace(1, 4, 13)
MEMORY_HOURS = 90 * DAY
BINS = 200  # of the errors, which lie between −1 and 1


@dataclass
class Intervals:
    """Both are refitted each midnight, for each horizon. Values are shares of capacity."""

    sums: Floats  # [horizon, γ, 6, 6]
    errors: Floats  # [horizon, bin]: how often outcome minus forecast fell there
    fit: GammaFit  # [horizon]
    band: Floats  # `errors` at the last refit

    @classmethod
    def start(cls, horizon: int) -> "Intervals":
        sums, errors = np.zeros((horizon, len(GAMMAS), 6, 6)), np.zeros((horizon, BINS), np.float32)
        return cls(sums, errors, GammaFit.of(sums, GAMMAS).most_even(), errors.copy())

    def run(self, name: str, forecast: Floats, page: Page, issues: Ints, request: Request) -> dict[str, Floats]:
        """From [issue, horizon] to quantiles by model, [wanted issue, horizon, level]; none until enough is learnt."""
        table, levels, wanted = page.timetable, np.array(request.quantile_levels), request.wanted(issues)
        lessons = page.enter(f"intervals of {name}", forecast[..., None])[table.slots, :, 0]
        found = np.full((2, len(wanted), forecast.shape[1], len(levels)), np.nan, np.float32)
        for first, end in pairwise(np.unique([0, *np.flatnonzero(issues % DAY == 0), len(issues)])):
            if issues[first] % DAY == 0:
                self._refit()
            today = (wanted >= first) & (wanted < end)
            if today.any() and len(levels):
                found[:, today] = self._quantiles(forecast[wanted[today]], levels)
            if len(news := np.arange(table.arrivals[first], table.arrivals[end])):
                self._learn(lessons[news].T, table.outcomes[news])
        return {f"{name}_gamma": found[0], f"{name}_constant_band": found[1]} if found.size else {}

    def _learn(self, forecasts: Floats, outcomes: Floats) -> None:
        self.sums += sums_of(forecasts, outcomes, GAMMAS)
        h, row = np.nonzero(~np.isnan(forecasts))
        bins = ((outcomes[row] - forecasts[h, row] + 1) / 2 * BINS).astype(int).clip(0, BINS - 1)
        np.add.at(self.errors, (h, bins), 1)

    def _refit(self) -> None:
        kept = MEMORY_HOURS / np.maximum(self.sums[:, 0, 0, 0], MEMORY_HOURS)
        self.sums *= kept[:, None, None, None]
        self.errors *= kept[:, None]
        self.fit, self.band = GammaFit.of(self.sums, GAMMAS).most_even(), self.errors.copy()

    def _quantiles(self, forecast: Floats, levels: Floats) -> Floats:
        edges, below = np.linspace(-1, 1, BINS + 1), np.pad(self.band.cumsum(axis=1), ((0, 0), (1, 0)))
        offsets = np.array([np.interp(levels * each[-1], each, edges) for each in below])
        both = np.stack([self.fit.quantiles(forecast, levels), (forecast[..., None] + offsets).clip(0, 1)])
        return np.where(self.fit.count[:, None] >= WARM_UP_H, both, np.nan)
