"""A wind site's whole forecast: every approach that its data allow, and `blend` over them."""

from dataclasses import dataclass, replace
from functools import partial
from typing import ClassVar

import numpy as np

from gustline.methods.arrays import Floats, Ints
from gustline.methods.online.combination import TwoStepCombination
from gustline.methods.online.engine import DAY, Issued, Memory, Request, training_issues
from gustline.methods.online.evidence import Evidence, Record
from gustline.methods.online.ledger import Ledger
from gustline.methods.wind.blend import Blend
from gustline.methods.wind.calibration import POWER, SPEED, SPEED_SCALE_MS, Calibration
from gustline.methods.wind.outlook import Outlook
from gustline.methods.wind.published import (
    FASTEST_MS,
    FilterBank,
    Filtered,
    apply_mos,
    combine,
    filter_entries,
)
from gustline.methods.wind.spread import Spread, training_pairs
from gustline.methods.wind.target import Target

USUAL_SPEED_ERROR_MS, USUAL_SHARE_ERROR = 2.0, 0.15
TRAINING_ROWS = 20_000
STOPPED_SHARE, STRONG_WIND_SHARE = 0.005, 0.5


@dataclass
class WindForecaster:
    memory: ClassVar = Memory(training_h=730 * DAY, lookback_h=3 * DAY)

    horizon: int
    calibration: Calibration
    speed: Target
    power: Target
    banks: dict[str, FilterBank]
    combinations: dict[str, TwoStepCombination]

    @classmethod
    def start(cls, evidence: Evidence, horizon: int, *, distributions: bool = False) -> "WindForecaster":
        """Without `distributions` it gives the same point forecasts sooner, and never a quantile or scenario."""

        def target(variable: str, upper: float, usual_error: float) -> Target:
            spread = Spread.start(horizon, upper, usual_error) if distributions else None
            return Target(variable, Ledger(), Blend(upper), spread)

        speed_bank = partial(FilterBank.start, upper=FASTEST_MS, usual_error=USUAL_SPEED_ERROR_MS)
        usual_errors = {"kalman": USUAL_SPEED_ERROR_MS} | dict.fromkeys(("a1", "a2", "a3"), USUAL_SHARE_ERROR)
        return cls(
            horizon,
            Calibration.start(evidence),
            target(SPEED, FASTEST_MS / SPEED_SCALE_MS, USUAL_SPEED_ERROR_MS / SPEED_SCALE_MS),
            target(POWER, 1.0, USUAL_SHARE_ERROR),
            {
                "kalman": speed_bank(),
                "a2": speed_bank(),
                "a3": FilterBank.start(upper=1, usual_error=USUAL_SHARE_ERROR),
            },
            {name: TwoStepCombination.start(horizon, 6, error) for name, error in usual_errors.items()},
        )

    def refit(self, evidence: Evidence, at: int) -> None:
        for target in (self.speed, self.power):
            target.ledger.adapt_patience(evidence.measured, at)
        if not len(evidence.measured.valid):
            return
        past = evidence.in_hindsight(at)
        self.calibration = self.calibration.refitted(past, at)
        issues = training_issues(past.measured.valid, self.horizon, TRAINING_ROWS)
        outlook = Outlook.of(past, issues, self.horizon)
        pairs = training_pairs(past, self.horizon) if self.power.spread else None
        for target in (self.speed, self.power):
            lessons = past.measured.lessons(target.variable) / self.calibration.scale(target.variable)
            if not (hours := int(np.count_nonzero(~np.isnan(lessons)))):
                continue
            situation = partial(self.calibration.situation, target.variable, past)
            outcomes = partial(_outcomes, past.measured, lessons, at)
            target.blend.refit(situation(outlook), outcomes(issues[:, None] + outlook.horizons), hours)
            if target.spread and pairs:
                seen, horizons = pairs
                target.spread.refit(situation(seen), horizons, outcomes(seen.issues + horizons), hours)

    def advance(self, evidence: Evidence, issues: Ints, request: Request) -> list[Issued]:
        outlook = Outlook.of(evidence, issues, self.horizon, neighbours_turn=bool(self.power.spread))
        speed, filtered = self._speed(evidence, request, outlook)
        if self.calibration.capacity_kw is None:
            return [speed]
        return [speed, self._power(evidence, request, outlook, filtered, self.calibration.capacity_kw)]

    def _speed(self, evidence: Evidence, request: Request, outlook: Outlook) -> tuple[Issued, Filtered]:
        measured, nwp = evidence.measured, outlook.ahead(outlook.speed).clip(0, FASTEST_MS)
        page = self.speed.ledger.open(outlook.issues, self.horizon, measured, measured.lessons(SPEED))
        filtered = self.banks["kalman"].run(filter_entries(page, "nwp", nwp, outlook), page.timetable)
        kalman = combine("kalman", filtered, self.combinations["kalman"], page, outlook, FASTEST_MS)
        references = {"nwp": nwp, "mos": apply_mos(self.calibration.speed_mos, outlook)}
        situation = self.calibration.situation(SPEED, evidence, outlook)
        issued = self.speed.issue(
            evidence, request, situation, page, references, [kalman], unit=1.0, scale=SPEED_SCALE_MS
        )
        return issued, filtered

    def _power(
        self, evidence: Evidence, request: Request, outlook: Outlook, speeds: Filtered, capacity_kw: float
    ) -> Issued:
        measured, fitted, nwp = evidence.measured, self.calibration, outlook.ahead(outlook.speed)
        shares = (measured.lessons(POWER) / capacity_kw).clip(0, 1)
        page = self.power.ledger.open(outlook.issues, self.horizon, measured, shares)
        thinning = fitted.density_factor(outlook)

        def to_power(speed_ms: Floats) -> Floats:
            return fitted.curve(speed_ms * thinning)

        speed_entries = filter_entries(page, "nwp speed", nwp * thinning, outlook)
        table = page.timetable
        # No power in a strong forecast wind is an outage or a cut-out, which no speed explains.
        stopped = (table.outcomes < STOPPED_SHARE) & (
            fitted.learnt(speed_entries[table.slots, 0, 0]) > STRONG_WIND_SHARE
        )
        virtual = table._replace(outcomes=np.where(stopped, np.nan, fitted.curve.invert(table.outcomes)).astype(float))
        filtered = {
            "a1": speeds.through(to_power if fitted.knows_turbines else lambda speed: speed * np.nan),
            "a2": self.banks["a2"].run(speed_entries, virtual).through(fitted.curve),
            "a3": self.banks["a3"].run(filter_entries(page, "nwp", to_power(nwp), outlook), table),
        }
        approaches = [
            combine(name, each, self.combinations[name], page, outlook, 1.0) for name, each in filtered.items()
        ]
        references = {"nwp": to_power(nwp), "mos": to_power(apply_mos(fitted.power_mos, outlook))}
        situation = fitted.situation(POWER, evidence, outlook)
        issued = self.power.issue(
            evidence, request, situation, page, references, approaches, unit=capacity_kw, scale=capacity_kw
        )
        curves = {f"nwp_{name}_curve": capacity_kw * share for name, share in fitted.by_curve(outlook).items()}
        return replace(issued, members=issued.members | curves, capacity_kw=capacity_kw)


def _outcomes(measured: Record, lessons: Floats, at: int, hours: Ints) -> Floats:
    """The lesson of each of these hours, as known at an issue."""
    rows = measured.rows_by(at, hours)
    return np.where(rows < 0, np.nan, lessons[rows])
