"""`blend`'s quantiles and scenarios: a network's quantiles of the index, recalibrated, and joined like past days."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.special import betaincinv, ndtri

from gustline.methods.arrays import Floats, Ints, fill, stack
from gustline.methods.online.engine import Request
from gustline.methods.online.ledger import Page
from gustline.methods.online.vendors import WITHOUT_VENDORS
from gustline.methods.solar.day_types import DAYS_AHEAD
from gustline.methods.solar.light import HIGHEST_INDEX, index_of
from gustline.methods.solar.outlook import Outlook
from gustline.methods.solar.predictors import Predictors
from gustline.methods.uncertainty.copula import Copula
from gustline.methods.uncertainty.narrowing import Narrowing, narrowed
from gustline.methods.uncertainty.network import Examples, QuantileNetwork
from gustline.methods.uncertainty.quantiles import KNOTS, scores_of, values_at
from gustline.methods.uncertainty.recalibration import Recalibration

DIM, HISTORY, NWP = range(3)  # the groups that are recalibrated apart
CONCENTRATION = {HISTORY: 2.5, NWP: 5.0}
NOISE = {HISTORY: 0.1, NWP: 0.3}  # many predictors need more of it than a few
HARMONICS = {HISTORY: 1, NWP: 0}  # of the year; the NWP's air tells the season
LEAST_DAYS = 45
PASSES, MOST_ROWS = 10, 10_000  # further rows are learnt from, but add no time
USUAL_ERROR = 0.2


@dataclass
class Spread:
    recalibrations: tuple[Recalibration, ...]  # for each step of the hour
    narrowings: tuple[Narrowing, ...]  # likewise
    copula: Copula  # its paths are days
    networks: dict[str, QuantileNetwork]  # by group

    @classmethod
    def start(cls, horizon: int, per_hour: int) -> "Spread":
        recalibrations = tuple(Recalibration.start(horizon, 3) for _ in range(per_hour))
        narrowings = tuple(Narrowing.start(horizon) for _ in range(per_hour))
        return cls(recalibrations, narrowings, Copula.start(24 * per_hour), {})

    def refit(self, group: int, outlook: Outlook, predictors: Predictors, index: Floats, outcomes: Floats) -> None:
        """From a forecast of the index and its outcomes, both [issue, step] and present at the predictors' steps."""
        if predictors.day_count < LEAST_DAYS:
            return
        examples, outcomes = _examples(group, outlook, predictors, index, to_learn=True), outcomes[predictors.where]
        passes = min(PASSES, PASSES * MOST_ROWS / len(outcomes))
        if str(group) not in self.networks:
            for recalibration in self.recalibrations:
                recalibration.loosen()
        self.networks[str(group)] = QuantileNetwork.fit(
            [examples], [1.0], outcomes, HIGHEST_INDEX, passes=passes, noise=NOISE[group]
        )

    def run(
        self,
        outlook: Outlook,
        predictors: dict[int, Predictors],
        models: dict[str, Floats],
        pages: list[Page],
        request: Request,
    ) -> tuple[Floats, Floats]:
        """Quantiles and scenarios around `blend`, in the variable's unit, [wanted issue, step, n]."""
        blend = models["blend"]
        index = index_of(blend, outlook.clear)
        raw, groups = np.full((*index.shape, len(KNOTS)), np.nan), np.zeros(index.shape, int)
        for group, each in {**predictors, HISTORY: predictors[HISTORY].only(~predictors[NWP].where)}.items():
            examples, network = _examples(group, outlook, each, index), self.networks.get(str(group))
            raw[each.where], groups[each.where] = network.predict(examples) if network else examples.start, group
        if (alone := models.get(WITHOUT_VENDORS)) is not None:
            raw = narrowed(raw, index, self._cuts(blend / outlook.light.unit, alone / outlook.light.unit, pages))
        groups[~outlook.light.sky.is_bright.take(outlook.cells)] = DIM
        wanted = request.wanted(outlook.issues)
        knots = values_at(raw[wanted], self._learn(outlook, raw, groups, pages)[wanted])
        draws = np.empty((*knots.shape[:2], request.scenarios))
        for place, row in enumerate(wanted if request.scenarios else ()):
            draws[place] = self._draw(outlook, row, request.scenarios)

        def read(scores: Floats) -> Floats:
            clear = outlook.clear[wanted, :, None]
            values = np.where(
                clear > 0, values_at(knots, scores).clip(0, HIGHEST_INDEX) * clear, blend[wanted, :, None]
            )
            return np.minimum(values, outlook.ceiling[wanted, :, None])

        return read(ndtri(np.array(request.quantile_levels))), read(draws)

    def _cuts(self, blend: Floats, alone: Floats, pages: list[Page]) -> Floats:
        lanes = (
            each.run(blend[:, lane :: len(pages)], alone[:, lane :: len(pages)], page)
            for lane, (page, each) in enumerate(zip(pages, self.narrowings, strict=True))
        )
        return np.dstack(list(lanes)).reshape(blend.shape)

    def _learn(self, outlook: Outlook, raw: Floats, groups: Ints, pages: list[Page]) -> Floats:
        """Learns the outcomes that arrive, and gives where each issue reads its raw quantiles."""
        light, sky, readings = outlook.light, outlook.light.sky, np.empty(raw.shape)
        shift = sky.offset_h * sky.per_hour  # the copula's paths begin at multiples of their length
        for lane, (page, recalibration) in enumerate(zip(pages, self.recalibrations, strict=True)):
            table, own = page.timetable, (slice(None), slice(lane, None, sky.per_hour))
            entries = page.enter("raw quantiles", np.dstack([raw[own], groups[own]]))[table.slots]
            known = np.repeat(outlook.issues, np.diff(table.arrivals))
            steps = (known - table.delays - 1) * sky.per_hour + lane + 1
            outcomes = index_of(table.outcomes * light.unit, sky.expected.take(sky.cells(steps)))
            lessons = scores_of(entries[..., :-1], stack(outcomes, 0.0, HIGHEST_INDEX)[:, None])
            readings[own] = recalibration.run(lessons, entries[..., -1].copy(), groups[own].copy(), table)
            self.copula.learn(
                np.broadcast_to(lessons[:, -1, :1], (len(steps), sky.per_day)),  # from the farthest horizon
                steps + shift,
                known * sky.per_hour + shift,
                int(outlook.issues[0]) * sky.per_hour + shift,
            )
        return readings

    def _draw(self, outlook: Outlook, row: int, count: int) -> Floats:
        """Normal scores, [step, scenario]. Each day ahead is drawn apart."""
        sky = outlook.light.sky
        now = (int(outlook.issues[row]) + sky.offset_h) * sky.per_hour
        days = self.copula.draw(now, sky.per_day, count * DAYS_AHEAD, outlook.light.weather.site.site_id)
        return days.reshape(-1, count, DAYS_AHEAD)[outlook.cells[row] % sky.per_day, :, outlook.day_ahead[row]]


def _examples(
    group: int, outlook: Outlook, predictors: Predictors, index: Floats, *, to_learn: bool = False
) -> Examples:
    """The network corrects a beta distribution between darkness and a clear sky, with the forecast as its mean."""
    mean = index[predictors.where]
    top = np.maximum(1.05 * outlook.clearest[predictors.where], mean / 0.95)
    shares, table = _betas(CONCENTRATION[group])
    start = top[:, None] * np.column_stack([np.interp(fill(mean / top, 0.0), shares, knot) for knot in table.T])
    start[np.isnan(mean)] = np.nan
    seasons = predictors.seasons(HARMONICS[group], to_learn=to_learn)
    return Examples(np.column_stack([mean, predictors.facts, seasons]), start, np.full(len(mean), USUAL_ERROR))


@cache
def _betas(concentration: float) -> tuple[Floats, Floats]:
    means = np.linspace(0.05, 0.95, 91)[:, None]
    # The slight slope keeps apart the knots that crowd at either end.
    return means[:, 0], betaincinv(concentration * means, concentration * (1 - means), KNOTS) + 0.02 * ndtri(KNOTS)
