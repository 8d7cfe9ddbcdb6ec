"""The distribution around `blend` for one wind variable, in `blend`'s scaled values."""

from dataclasses import dataclass, replace

import numpy as np

from gustline.methods.arrays import Floats, Ints, fill, stack
from gustline.methods.online.engine import Request
from gustline.methods.online.evidence import Evidence
from gustline.methods.online.ledger import Page
from gustline.methods.online.mixture import Mixture
from gustline.methods.uncertainty.distribution import Distribution
from gustline.methods.uncertainty.narrowing import Narrowing, narrowed
from gustline.methods.uncertainty.network import Examples, QuantileNetwork
from gustline.methods.uncertainty.quantiles import KNOT_SCORES, moments, values_at
from gustline.methods.wind.blend import HOURLY_MEMORY, REGIMES, Situation
from gustline.methods.wind.outlook import RECENT_H, Outlook

LEAST_NETWORK_HOURS = 10 * 24
USUAL_LEVEL = 0.35
ERROR_WITHOUT_NWP = 1.6  # times that with it, until the data say otherwise
VIEW_SHARES = (0.5, 0.45, 0.05)  # of training: with everything, without measurements, without NWP
TRAINING_ROWS = 24_000
MEMBERS = 6
VISITS = 12  # to each measured hour; neighbouring hours are much alike, so more would learn them by heart


@dataclass
class Spread:
    """A network gives the shape; it is moved toward `blend` as far as that has paid, and recalibrated."""

    usual_error: float
    centre: Mixture
    narrowing: Narrowing
    distribution: Distribution
    network: QuantileNetwork | None = None

    @classmethod
    def start(cls, horizon: int, upper: float, usual_error: float) -> "Spread":
        centre = Mixture.start(horizon, np.ones((REGIMES, 2)))
        return cls(usual_error, centre, Narrowing.start(horizon), Distribution.start(horizon, REGIMES, upper))

    def refit(self, situation: Situation, horizons: Ints, outcomes: Floats, hours: int) -> None:
        """Learns from one horizon of each past issue, hiding measurements or NWP from some as a fault would."""
        known = ~np.isnan(outcomes)
        if min(hours, known.sum()) < LEAST_NETWORK_HOURS:
            return
        unmeasured = replace(situation.recent, age_h=np.full(len(known), RECENT_H))
        views = (
            self._examples(each, horizons[:, None])
            for each in (
                situation,
                replace(situation, recent=unmeasured),
                replace(situation, outlook=situation.outlook.blank()),
            )
        )
        usable = [Examples(view.predictors[known], view.start[known], view.unit[known]) for view in views]
        upper, passes = self.distribution.upper, max(round(VISITS * hours / known.sum()), 1)
        self.network = QuantileNetwork.fit(
            usable, VIEW_SHARES, outcomes[known].clip(0, upper), upper, members=MEMBERS, passes=passes
        )
        self.distribution.recalibration.loosen()

    def run(
        self, situation: Situation, blend: Floats, alone: Floats | None, page: Page, request: Request, site_id: str
    ) -> tuple[Floats, Floats]:
        """Quantiles and scenarios, [wanted issue, horizon, n], wherever there is a `blend`.

        `alone` is `blend` without vendors, at a site that has any.
        """
        outlook, regimes = situation.outlook, situation.regimes
        examples = self._examples(situation, np.broadcast_to(outlook.horizons, blend.shape))
        if self.network:
            knots = self.network.predict(examples).reshape(*blend.shape, -1)
        else:
            knots = blend[..., None] + examples.unit.reshape(*blend.shape, 1) * KNOT_SCORES
        mean, deviation = moments(knots, self.distribution.upper)
        centre, _ = self.centre.run("centre", stack(mean, blend), regimes, page)
        # Moving along the levels, not the values, keeps the shape that the bounds give.
        shift = ((centre - mean) / (deviation + 0.1 * self.usual_error)).clip(-3, 3)
        raw = values_at(knots, KNOT_SCORES + np.where(np.isnan(blend), np.nan, shift)[..., None])
        if alone is not None:
            raw = narrowed(raw, blend, self.narrowing.run(blend, alone, page))
        return self.distribution.run(raw, regimes, page, outlook.issues, request, site_id)

    def _examples(self, situation: Situation, horizons: Ints) -> Examples:
        """One row for each of [issue, horizon]."""
        outlook, recent = situation.outlook, situation.recent
        weather = outlook.predictors(horizons)
        plain = situation.convert(weather[..., 0])
        is_measured = (recent.age_h < RECENT_H)[:, None]
        gap_h = np.where(is_measured, recent.age_h[:, None] + horizons, np.inf)
        last = np.where(is_measured, recent.last, 0)
        before = fill(situation.convert(outlook.at(outlook.speed, recent.offsets)), USUAL_LEVEL)
        errors, memory = last - before, HOURLY_MEMORY**gap_h
        changes = np.diff(last)
        measured = stack(
            *(each**gap_h * term for each in (0.6, 0.93) for term in (1, last[:, :1] - USUAL_LEVEL, errors[:, :1])),
            memory * changes[:, :1],
            memory * np.abs(changes).mean(axis=1, keepdims=True),
            memory * errors[:, 1:].mean(axis=1, keepdims=True),
            0.97**gap_h * fill(recent.day_mean[:, None] - USUAL_LEVEL, 0.0),
        )
        speeds = outlook.around(outlook.speed, horizons)
        further = stack(
            np.isnan(plain),
            plain,
            speeds.std(axis=-1),
            situation.convert(speeds).mean(axis=-1),
            np.abs(weather[..., 2] - weather[..., 3]),
            *outlook.surroundings(horizons),
        )
        unit = self.usual_error * np.where(np.isnan(plain), ERROR_WITHOUT_NWP, 1) * np.sqrt(1 - memory**2)
        guess = fill(plain, USUAL_LEVEL) + memory * errors[:, :1]
        return Examples(
            np.concatenate([weather, further, measured], axis=-1).reshape(plain.size, -1),
            (guess[..., None] + unit[..., None] * KNOT_SCORES).reshape(plain.size, -1),
            unit.ravel(),
        )


def training_pairs(past: Evidence, horizon: int) -> tuple[Outlook, Ints]:
    """Each measured hour as seen from a few issues before it, with NWP if any has it; and their horizons."""
    hours = np.unique(past.measured.valid)
    issues, ahead = np.arange(hours[0] - horizon, hours[-1]), np.arange(1, horizon + 1)
    has_nwp = ~np.isnan(past.weather(("wind_speed_ms",), issues, ahead)[0])
    merit = has_nwp[hours[:, None] - ahead - issues[0], ahead - 1]
    hours_seen = np.repeat(np.arange(len(hours)), np.clip(TRAINING_ROWS // len(hours), 1, 3))
    horizons = 1 + (merit[hours_seen] + np.random.default_rng(0).random((len(hours_seen), horizon))).argmax(axis=1)
    return Outlook.of(past, hours[hours_seen] - horizons, horizon, neighbours_turn=True), horizons
