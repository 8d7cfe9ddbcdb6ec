"""The one loop behind live forecasts and backtests.

A forecaster is stepped through every hour since its site's first data, whichever issues are
wanted, and is refitted on dates that depend on the calendar and the data alone. So the forecast
at an hour is the same wherever a run starts or stops.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import ClassVar, Protocol

import numpy as np

from gustline.methods.arrays import Flags, Floats, Ints
from gustline.methods.online.evidence import QUARTERS, Evidence

DAY = 24
YOUNG_H = 60 * DAY
WARM_UP_H = 240


@dataclass(frozen=True)
class Breakdown:
    """Numbers that explain a model, [issue, horizon, part]; a single horizon stands for all."""

    parts: tuple[str, ...]
    values: Floats


@dataclass(frozen=True)
class Request:
    """Which issues are wanted, and with what beside the point forecasts. It must change nothing that is learnt."""

    issues: range = range(2**31)
    quantile_levels: tuple[float, ...] = ()
    scenarios: int = 0
    all_models: bool = False  # whether references' quantiles, and members that nothing rests on, are wanted too

    def wanted(self, issues: Ints) -> Ints:
        """The positions of the wanted ones among these issues."""
        since = issues - self.issues.start
        return np.flatnonzero((since >= 0) & (since % self.issues.step == 0))


POINTS_ONLY = Request()


@dataclass(frozen=True)
class Issued:
    """One variable's forecasts for a stretch of issues, in its own unit."""

    variable: str
    models: dict[str, Floats]  # [issue, horizon]; always stored
    members: dict[str, Floats]  # [issue, horizon]; stored on request
    weights: dict[str, Breakdown]  # by model
    coefficients: dict[str, Breakdown]  # by model
    measurement_age_h: Floats  # [issue]; NaN without a recent one
    has_nwp: Flags  # [issue, horizon]
    nwp_direction_deg: Floats  # [issue, horizon]
    hours_learnt: Ints  # [issue]
    capacity_kw: float | None = None
    quantiles: dict[str, Floats] = field(default_factory=dict)  # by model: [wanted issue, horizon, level]
    scenarios: dict[str, Floats] = field(default_factory=dict)  # by model: [wanted issue, horizon, scenario]
    steps_per_hour: int = 1  # if more, forecasts, quantiles and scenarios have so many values for each horizon
    is_night: Flags | None = None  # [issue, horizon]; such hours are not scored


@dataclass(frozen=True)
class Memory:
    """How far back a kind of forecaster reads."""

    training_h: int  # at refits
    lookback_h: int  # between them, nothing older is read unless it arrives late


class Forecaster(Protocol):
    """A dataclass of arrays, numbers and further such dataclasses, so that it can be stored between runs."""

    memory: ClassVar[Memory]

    def refit(self, evidence: Evidence, at: int) -> None:
        """Fits its slow parts. The evidence holds only the last `memory.training_h` hours known at that issue."""

    def advance(self, evidence: Evidence, issues: Ints, request: Request) -> list[Issued]:
        """Learns and forecasts at each of these consecutive hours, which follow the last ones."""


@dataclass
class Engine:
    """A site's forecaster, and how far it has come."""

    forecaster: Forecaster
    next_issue: int
    fitted_at: int | None = None
    fitted_on: int = 0  # measured hours, over the site's whole life
    measured: int = 0

    @property
    def is_young(self) -> bool:
        return self.fitted_on < YOUNG_H

    def run(
        self, evidence: Evidence, last_issue: int, request: Request = POINTS_ONLY
    ) -> Iterator[tuple[Ints, list[Issued]]]:
        """Goes on to the given issue, yielding consecutive issues with their forecasts, a month at most."""
        arrivals = _first_arrivals(evidence, self.next_issue)
        before, start = self.measured, self.next_issue
        for midnight in _midnights(start, last_issue):
            measured = before + int(np.searchsorted(arrivals, midnight, "right"))
            refit = self._refit_is_due(midnight, measured)
            if refit or _starts_month(midnight):
                yield from self._advance(evidence, midnight - 1, request)
            if refit:
                self.forecaster.refit(_training_window(evidence, midnight, self.forecaster.memory.training_h), midnight)
                self.fitted_at, self.fitted_on = midnight, measured
        yield from self._advance(evidence, last_issue, request)
        self.measured = before + int(np.searchsorted(arrivals, last_issue, "right"))

    def _advance(self, evidence: Evidence, last_issue: int, request: Request) -> Iterator[tuple[Ints, list[Issued]]]:
        if last_issue >= self.next_issue:
            issues = np.arange(self.next_issue, last_issue + 1)
            self.next_issue = last_issue + 1
            yield issues, self.forecaster.advance(evidence, issues, request)

    def _refit_is_due(self, midnight: int, measured: int) -> bool:
        """At any midnight while a young site's history doubles; on the 1st once it has grown enough to matter."""
        news = measured - self.fitted_on
        if not news or not _may_refit(midnight, self.is_young):
            return False
        if self.fitted_at is None or not _starts_month(midnight):
            return news >= self.fitted_on
        return news >= self.fitted_on / 3 or midnight - self.fitted_at >= 89 * DAY


def reads_from(next_issue: int, last_issue: int, memory: Memory, *, is_young: bool) -> int:
    """The earliest hour that an engine can need on its way to an issue, apart from rows that arrive later."""
    may_refit = any(_may_refit(hour, is_young) for hour in _midnights(next_issue, last_issue))
    return next_issue - memory.lookback_h - (memory.training_h if may_refit else 0)


def training_issues(measured_hours: Ints, horizon: int, rows: int) -> Ints:
    """Past issues, spaced to keep the rows few, by a step that visits every hour of the day."""
    first, last = measured_hours[0], measured_hours[-1]
    step = max(horizon // 3, int(np.ceil((last - first + 1) * horizon / rows)))
    while np.gcd(step, DAY) > 1:
        step += 1
    return np.arange(first - 1, last, step)


def _midnights(first: int, last: int) -> range:
    return range(first + -first % DAY, last + 1, DAY)


def _may_refit(midnight: int, is_young: bool) -> bool:
    return is_young or _starts_month(midnight)


def _starts_month(midnight: int) -> bool:
    day = np.datetime64(midnight // DAY, "D")
    return bool(day == day.astype("datetime64[M]"))


def _first_arrivals(evidence: Evidence, since: int) -> Ints:
    """The sorted issues, from `since` on, at which a measured hour is first heard of."""
    measured = evidence.measured
    is_oldest_version = np.diff(measured.valid, append=np.iinfo(np.int64).max) != 0
    return np.sort(measured.known[is_oldest_version & (measured.known >= since)])


def _training_window(evidence: Evidence, at: int, length_h: int) -> Evidence:
    measured, *nwp = (
        record.where((record.known <= at) & (record.valid > at - length_h))
        for record in (evidence.measured, *evidence.nwp)
    )
    neighbours = tuple(_training_window(neighbour, at, length_h) for neighbour in evidence.neighbours)
    quarters = evidence.quarters
    quarters = quarters.where((quarters.known <= at) & (quarters.valid > QUARTERS * (at - length_h)))
    return Evidence(evidence.site, measured, tuple(nwp), neighbours, quarters=quarters, clear_sky=evidence.clear_sky)
