"""The models of one solar variable, and `blend` over them."""

from dataclasses import dataclass, field, replace

import numpy as np

from gustline.methods.arrays import Floats, Ints, fill
from gustline.methods.online.engine import DAY, Issued, Request, training_issues
from gustline.methods.online.evidence import Record
from gustline.methods.online.ledger import Ledger, Page
from gustline.methods.online.vendors import WITHOUT_VENDORS, vendor_forecasts
from gustline.methods.solar.blend import COMBINED, Blend, Blended, Offer
from gustline.methods.solar.choices import Setup
from gustline.methods.solar.correction import Correction
from gustline.methods.solar.days import Days
from gustline.methods.solar.light import HIGHEST_INDEX, Light, index_of
from gustline.methods.solar.outlook import USUAL_INDEX, Outlook
from gustline.methods.solar.predictors import HOURS_H, LAST_H, Predictors, from_history, from_nwp
from gustline.methods.solar.published import PointModels
from gustline.methods.solar.spread import HISTORY, NWP, Spread
from gustline.methods.solar.weather import Weather

TRAINING_ROWS = 40_000  # nights included
NWP_TRAINING_H = 730 * DAY  # weather models change, and their older errors mislead
CORRECTED = ("history_regression", "linear_nwp", "boosted_nwp", "corrected_nwp")
ALWAYS_STORED = (
    *("blend", WITHOUT_VENDORS, "persistence", "climatology", "nwp", "corrected_nwp", "physical"),
    *("combination_mean", "combination_regression", "combination_convex"),
)


@dataclass
class Target:
    ledgers: tuple[Ledger, ...]  # for each step of the hour
    blends: tuple[Blend, ...]  # likewise
    spread: Spread | None
    published: PointModels = field(default_factory=PointModels)
    history: Correction | None = None
    nwp: Correction | None = None
    hours_learnt: int = 0

    @classmethod
    def start(cls, horizon: int, per_hour: int, *, distributions: bool) -> "Target":
        ledgers, blends = zip(*((Ledger(), Blend()) for _ in range(per_hour)), strict=True)
        return cls(ledgers, blends, Spread.start(horizon, per_hour) if distributions else None)

    def refit(self, light: Light, at: int, horizon: int, setup: Setup) -> None:
        """From a light in hindsight, by forecasting past issues again."""
        hours = -(-light.measured.valid[~np.isnan(light.measured.column("value"))] // setup.per_hour)
        if not len(hours):
            return
        self.published = PointModels.fit(Days.before(light, at), setup)
        self.history = self._fit(HISTORY, light, hours, at, horizon) or self.history
        if light.weather.nwp and len(recent := hours[hours > at - NWP_TRAINING_H]):
            self.nwp = self._fit(NWP, light, recent, at, horizon) or self.nwp

    def _fit(self, group: int, light: Light, hours: Ints, at: int, horizon: int) -> Correction | None:
        """Fits one group's regressions to these measured hours, and its network around them."""
        outlook = Outlook(light, training_issues(hours, horizon, TRAINING_ROWS), horizon)
        outcomes = index_of(light.measured.take("value", light.measured.rows_by(at, outlook.steps)), outlook.clear)
        # One step of each hour is enough; they take turns.
        chosen = (outlook.steps + np.arange(len(outcomes))[:, None]) % light.sky.per_hour == 0
        chosen &= ~np.isnan(outcomes)
        predictors = from_nwp(outlook, Weather(outlook), chosen) if group == NWP else from_history(outlook, chosen)
        correction = Correction.fit(predictors, outcomes, with_trees=group == NWP)
        if self.spread and correction:
            self.spread.refit(group, outlook, predictors, correction.linear(predictors), outcomes)
        return correction

    def issue(self, outlook: Outlook, others: dict[str, Floats], setup: Setup, request: Request) -> Issued:
        """`others` are further members, [issue, step] in the variable's unit."""
        light, weather, clear = outlook.light, Weather(outlook), outlook.clear
        predictors = {
            HISTORY: from_history(outlook, outlook.has_history | bool(self.history)),
            NWP: from_nwp(outlook, weather, weather.is_given),
        }
        expected, indices = self._corrected(predictors)
        indices |= self.published.forecast(outlook, lambda name: request.all_models or name in COMBINED + setup.models)
        indices |= {"nwp": weather.forecast, "clear_sky": np.ones(clear.shape)}
        models = {name: outlook.bounded(index.clip(0, HIGHEST_INDEX) * clear) for name, index in indices.items()}
        models, vendors = models | others, _vendors(outlook)

        absent = np.full(clear.shape, np.nan)
        members = {name: models.get(name, absent) for name in (*CORRECTED, *COMBINED, "nwp", *others)}
        pages = [self._open(lane, outlook) for lane in range(setup.per_hour)]
        blended = self._blend(_offer(outlook, members, vendors, expected, weather), pages)
        models |= {name: outlook.bounded(shares * light.unit) for name, shares in blended.models.items()}
        learnt = self.hours_learnt + pages[-1].timetable.arrivals[1:]
        self.hours_learnt = int(learnt[-1])

        stored = {*ALWAYS_STORED, *setup.models}
        issued = Issued(
            light.variable,
            models={name: values for name, values in models.items() if name in stored} | vendors,
            members={name: values for name, values in models.items() if name not in stored},
            weights=blended.weights,
            coefficients=blended.coefficients,
            measurement_age_h=outlook.measurement_age_h,
            has_nwp=weather.is_given[:, :: setup.per_hour],
            nwp_direction_deg=absent[:, :: setup.per_hour],
            hours_learnt=2 * learnt,  # only daylight is learnt, and the nights between count too
            steps_per_hour=setup.per_hour,
            is_night=(clear.reshape(len(clear), -1, setup.per_hour) == 0).all(axis=2),
        )
        if not self.spread:
            return issued
        quantiles, scenarios = self.spread.run(outlook, predictors, models, pages, request)
        return replace(issued, quantiles={"blend": quantiles}, scenarios={"blend": scenarios})

    def _blend(self, offer: Offer, pages: list[Page]) -> Blended:
        """The weights and coefficients shown are those of the step that ends the hour."""
        lanes = [self.blends[lane].run(offer.lane(lane, len(pages)), page) for lane, page in enumerate(pages)]
        woven = {name: np.dstack([lane.models[name] for lane in lanes]) for name in lanes[0].models}
        return replace(lanes[-1], models={name: values.reshape(offer.clear.shape) for name, values in woven.items()})

    def _corrected(self, predictors: dict[int, Predictors]) -> tuple[Floats, dict[str, Floats]]:
        """The best index that the data allow, and the corrections that are fitted."""
        history, nwp = predictors[HISTORY], predictors[NWP]
        found, guesses = {}, [each.spread_out(each.guess) for each in (nwp, history)]
        if self.history:
            guesses[1] = found["history_regression"] = self.history.linear(history)
        if self.nwp:
            linear, boost = self.nwp.linear(nwp), self.nwp.boost(nwp)
            guesses[0] = linear + fill(boost, 0.0) / 2
            found |= {"linear_nwp": linear, "corrected_nwp": guesses[0]}
            found |= {"boosted_nwp": linear + boost} if self.nwp.trees else {}
        return fill(*guesses), found

    def _open(self, lane: int, outlook: Outlook) -> Page:
        light, per_hour = outlook.light, outlook.light.sky.per_hour
        own = light.measured.where((light.measured.valid - 1) % per_hour == lane)
        by_hour = Record(-(-own.valid // per_hour), own.known, own.run, {})
        return self.ledgers[lane].open(outlook.issues, outlook.horizon, by_hour, own.column("outcome") / light.unit)


def _vendors(outlook: Outlook) -> dict[str, Floats]:
    """They are kept by the hour, which finer steps share as a clear sky would."""
    light, hours = outlook.light, outlook.clear.reshape(len(outlook.issues), outlook.horizon, -1)
    mean = hours.mean(axis=2, keepdims=True)
    shares = np.divide(hours, mean, out=np.ones(hours.shape), where=mean > 0)
    given = vendor_forecasts(light.weather, light.variable, outlook.issues, outlook.horizon)
    return {name: (values[..., None] * shares).reshape(outlook.clear.shape) for name, values in given.items()}


def _offer(
    outlook: Outlook, members: dict[str, Floats], vendors: dict[str, Floats], expected: Floats, weather: Weather
) -> Offer:
    unit = outlook.light.unit
    clear, trust = outlook.clear / unit, np.exp(-(outlook.unseen_h - outlook.lead_h) / 3)
    hints = {
        "last index": trust * (outlook.lately(outlook.week, LAST_H) - expected),
        "last hours' index": trust * (outlook.lately(outlook.week, HOURS_H) - expected),
        "constant": np.full(1, 0.5),
        "expected level": expected - USUAL_INDEX,
    }
    return Offer(
        members={name: values / unit for name, values in members.items()},
        vendors={name: outlook.bounded(values) / unit for name, values in vendors.items()},
        hints={name: clear * hint for name, hint in hints.items()},
        expected=clear * expected.clip(0),
        clear=clear,
        position=outlook.position,
        has_nwp=weather.is_given,
    )
