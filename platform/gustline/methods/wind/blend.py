"""`blend` for one wind variable: our own members, mixed with the published ones.

Values are scaled to be near one: power by capacity, speed by 15 m/s.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from gustline.methods.arrays import Floats, Ints, fill, stack
from gustline.methods.online.engine import Breakdown
from gustline.methods.online.ledger import Page
from gustline.methods.online.mixture import Mixture
from gustline.methods.online.regression import HorizonFilter
from gustline.methods.online.trees import BoostedTrees
from gustline.methods.wind.outlook import LAGS, RECENT_H, Outlook, Recent

FRESH_H = 3
HOURLY_MEMORY = 0.85  # how much of an error is left an hour later, until the data say otherwise
LEAST_TREE_HOURS = 14 * 24
REGIMES = 3
FRESH, STALE, NO_NWP = range(REGIMES)


@dataclass(frozen=True)
class Situation:
    """All that `blend`'s own members see at each issue."""

    outlook: Outlook
    recent: Recent
    convert: Callable[[Floats], Floats]  # from NWP speed to the variable
    hints: dict[str, Floats]  # [issue]: how far other measurements are from what their NWP said

    @property
    def regimes(self) -> Ints:
        return np.where(self.outlook.has_nwp, np.where(self.recent.age_h <= FRESH_H, FRESH, STALE)[:, None], NO_NWP)


@dataclass(frozen=True)
class Blended:
    forecast: Floats
    members: dict[str, Floats]
    weights: Breakdown
    coefficients: dict[str, Breakdown]


@dataclass
class Blend:
    upper: float
    mean: float = np.nan
    trees: BoostedTrees | None = None
    horizon_filter: HorizonFilter | None = None
    autoregression: HorizonFilter | None = None
    mixture: Mixture | None = None

    def refit(self, situation: Situation, outcomes: Floats, hours: int) -> None:
        """Learns from past issues and their outcomes, [issue, horizon], which cover so many hours."""
        if not np.isnan(outcomes).all():
            self.mean = float(np.nanmean(outcomes))
        predictors = situation.outlook.predictors(situation.outlook.horizons)
        residuals = outcomes - situation.convert(predictors[..., 0])
        usable = ~np.isnan(residuals)
        if min(hours, usable.sum()) >= LEAST_TREE_HOURS:
            self.trees = BoostedTrees.fit(predictors[usable], residuals[usable], rounds=80, rate=0.1)

    def run(self, situation: Situation, others: dict[str, Floats], page: Page) -> Blended:
        """Mixes our own members with the others."""
        outlook, recent = situation.outlook, situation.recent
        # The hours of the last measurements come first: their errors are what the filter carries forward.
        horizons = np.broadcast_to(outlook.horizons, outlook.has_nwp.shape)
        predictors = outlook.predictors(np.hstack([recent.offsets, horizons]))
        plain = situation.convert(predictors[..., 0])
        expected = (plain + self.trees.predict(predictors) if self.trees else plain).clip(0, self.upper)

        filter_terms = _filter_terms(situation, expected, plain[:, LAGS:])
        self.horizon_filter = self.horizon_filter or _start_filter(filter_terms, outlook.horizon)
        filtered, filter_coefficients = self.horizon_filter.run(
            page.enter("horizon filter", stack(expected[:, LAGS:], *filter_terms.values())), page.timetable
        )
        usual = fill(np.full(1, self.mean), recent.day_mean)[:, None]
        own_terms = _autoregression_terms(situation, usual)
        self.autoregression = self.autoregression or _start_filter(own_terms, outlook.horizon)
        regressed, own_coefficients = self.autoregression.run(
            page.enter("autoregression", stack(usual, *own_terms.values())), page.timetable
        )

        own = {
            "horizon_filter": filtered.clip(0, self.upper),
            "boosted_nwp": expected[:, LAGS:] if self.trees else np.full_like(filtered, np.nan),
            "autoregression": regressed.clip(0, self.upper),
        }
        members = own | others
        self.mixture = self.mixture or Mixture.start(outlook.horizon, _prior_weights(tuple(members)))
        forecast, weights = self.mixture.run("blend", stack(*members.values()), situation.regimes, page)
        coefficients = {
            "horizon_filter": Breakdown(tuple(filter_terms), filter_coefficients),
            "autoregression": Breakdown(tuple(own_terms), own_coefficients),
        }
        return Blended(forecast.clip(0, self.upper), own, Breakdown(tuple(members), weights), coefficients)


def _trust(recent: Recent) -> Floats:
    """[issue, 1]: what a measurement is still worth at its age. Terms built on it vanish in a gap."""
    return np.where(recent.age_h < RECENT_H, HOURLY_MEMORY**recent.age_h, 0.0)[:, None]


def _daily_cycle(outlook: Outlook) -> dict[str, Floats]:
    turn = 2 * np.pi / 24 * outlook.hour_of_day(outlook.horizons)
    return {
        f"{wave.__name__} of {name}": 0.2 * wave(times * turn)
        for times, name in ((1, "hour"), (2, "twice the hour"))
        for wave in (np.sin, np.cos)
    }


def _filter_terms(situation: Situation, expected: Floats, plain: Floats) -> dict[str, Floats]:
    """The per-horizon filter's predictors: each is zero when it has nothing to add to the expected value."""
    outlook, recent, trust = situation.outlook, situation.recent, _trust(situation.recent)
    errors, ahead = recent.last - expected[:, :LAGS], expected[:, LAGS:]
    newest = situation.convert(outlook.ahead(outlook.speed))
    terms = {
        "last error": trust * fill(errors[:, :1], recent.last[:, :1] - ahead),
        "change in error": trust * (errors[:, :1] - errors[:, 1:2]),
        "earlier change in error": trust * (errors[:, 1:2] - errors[:, 2:]),
        "last change": trust * (recent.last[:, :1] - recent.last[:, 1:2]),
        "expected change": trust * (ahead - expected[:, :1]),
        "last day's mean": trust * (recent.day_mean[:, None] - ahead),
        "a day before": recent.day_ago - ahead,
        "constant": np.full((1, 1), 0.5),
        "expected level": ahead - 0.4,
        "plain forecast": plain - ahead,
        "newest run": newest - plain,
        "other weather models": situation.convert(outlook.ahead(outlook.other_speed)) - newest,
        "sin of direction": 0.5 * ahead * outlook.ahead(outlook.sin),
        "cos of direction": 0.5 * ahead * outlook.ahead(outlook.cos),
        **_daily_cycle(outlook),
        **{name: hint[:, None] for name, hint in situation.hints.items()},
    }
    return {name: fill(values, 0.0) for name, values in terms.items()}


def _autoregression_terms(situation: Situation, usual: Floats) -> dict[str, Floats]:
    recent, trust = situation.recent, _trust(situation.recent)
    terms = {
        "last error": trust * (recent.last[:, :1] - usual),
        "last change": trust * (recent.last[:, :1] - recent.last[:, 1:2]),
        "last day's mean": trust * (recent.day_mean[:, None] - usual),
        **_daily_cycle(situation.outlook),
    }
    return {name: fill(values, 0.0) for name, values in terms.items()}


def _start_filter(terms: dict[str, Floats], horizon: int) -> HorizonFilter:
    """Before any learning, the last error fades and nothing else counts."""
    coefficients = np.zeros((horizon, len(terms)))
    coefficients[:, 0] = HOURLY_MEMORY ** np.arange(1, horizon + 1)
    return HorizonFilter.start(coefficients, np.ones(len(terms)))


def _prior_weights(members: tuple[str, ...]) -> Floats:
    favourites = {
        FRESH: ("horizon_filter",),
        STALE: ("horizon_filter", "boosted_nwp"),
        NO_NWP: ("autoregression",),
    }
    return np.array([[float(name in names) for name in members] for names in favourites.values()])
