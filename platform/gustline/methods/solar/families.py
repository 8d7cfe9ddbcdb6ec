"""The two published families of scenario models, on days of equally many daylight slots."""

from dataclasses import dataclass, replace

import numpy as np
import scipy

from gustline.methods.arrays import Floats
from gustline.methods.solar.arma import Arma, Orders
from gustline.methods.solar.day_types import DAYS_AHEAD
from gustline.methods.solar.days import Days
from gustline.methods.solar.hmm import HiddenMarkov, NormalScores
from gustline.methods.solar.sky import Sky

SARIMA, HMM = "sarima", "hmm"
SLOTS = {SARIMA: 12, HMM: 24}
HMM_MEMORY_DAYS = 7
WARM_UP_DAYS = 100  # of a simulation, which are thrown away
DEFAULT_ORDERS: dict[str, tuple[int, ...]] = {SARIMA: (1, 1, 1, 1), HMM: (7,)}


def denominator(family: str, sky: Sky) -> Floats:
    """What a family's values are shares of: the top of the atmosphere, or the clear sky."""
    return sky.top if family == SARIMA else sky.expected


def slots_of(family: str, days: Days, sky: Sky) -> Floats:
    rows = days.numbers - sky.first_day
    shares = days.index * sky.clear[rows] / np.maximum(sky.top[rows], 1.0) if family == SARIMA else days.index
    return days.slots(SLOTS[family], shares)


@dataclass(frozen=True)
class Sarima:
    """A season is one day's slots, about the mean shape of a day."""

    process: Arma
    shape: Floats  # [slot]
    lowest: float
    highest: float

    @classmethod
    def fit(cls, days: Floats, orders: Orders, *, starts: int, exact: bool) -> "Sarima":
        shape = np.nanmean(days, axis=0)
        process = Arma.fit((days - shape).ravel(), orders, days.shape[1], starts=starts, exact=exact)
        return cls(process, shape, *map(float, np.nanquantile(days, (0.001, 0.999))))

    @property
    def log_likelihood(self) -> float:
        return self.process.log_likelihood

    @property
    def parameter_count(self) -> int:
        return len(self.process.parameters) + 1 + len(self.shape)

    def draw(self, days: Floats, count: int, seed: list[int]) -> Floats:
        """From [day, slot] up to today, to [path, day from today, slot]."""
        slots = days.shape[1]
        series = np.r_[(days - self.shape).ravel(), np.full((DAYS_AHEAD - 1) * slots, np.nan)]
        unknown = min(int(np.argmax(~np.isnan(np.r_[series[::-1], 0.0]))), 2 * DAYS_AHEAD * slots)
        noise = np.pad(self.process.noise(np.random.default_rng(seed), count, unknown), ((0, 0), (slots, 0)))
        paths = self.process.expect(series[None])[:, -DAYS_AHEAD * slots :] + noise[:, -DAYS_AHEAD * slots :]
        return np.asarray((paths.reshape(count, DAYS_AHEAD, slots) + self.shape).clip(self.lowest, self.highest))

    def estimation_errors(self, orders: tuple[int, ...], days: int, seed: int) -> Floats:
        slots = len(self.shape)
        series = self.process.noise(np.random.default_rng(seed), 1, (days + WARM_UP_DAYS) * slots)[0, -days * slots :]
        return Arma.fit(series, orders, slots, exact=False).parameters - self.process.parameters


@dataclass(frozen=True)
class Hmm:
    process: HiddenMarkov
    transform: NormalScores

    @classmethod
    def fit(cls, days: Floats, states: int, *, starts: int) -> "Hmm":
        transform = NormalScores.fit(days)
        return cls(HiddenMarkov.fit(transform.forward(days), states, starts=starts), transform)

    @property
    def log_likelihood(self) -> float:
        return self.process.log_likelihood

    @property
    def parameter_count(self) -> int:
        return self.process.parameter_count

    def draw(self, days: Floats, count: int, seed: list[int]) -> Floats:
        """From [day, slot] up to today, to [path, day from today, slot]."""
        scores = self.transform.forward(days[-HMM_MEMORY_DAYS - 1 :])
        return self.transform.back(self.process.draw(scores, DAYS_AHEAD, count, seed))

    def estimation_errors(self, orders: tuple[int, ...], days: int, seed: int) -> Floats:
        """States are matched by their means. Slots are simulated as independent, which is what the fit assumes."""
        true = replace(self.process, correlation=np.eye(len(self.process.correlation)))
        simulated = true.draw(np.full((1, len(true.correlation)), np.nan), days, 1, [seed])[0]
        found = HiddenMarkov.fit(simulated, orders[0])
        order = scipy.optimize.linear_sum_assignment(scipy.spatial.distance.cdist(true.means, found.means))[1]
        return np.ravel(found.transitions[np.ix_(order, order)] - true.transitions)


def fit_family(
    family: str, days: Floats, orders: tuple[int, ...], *, starts: int = 3, exact: bool = True
) -> Sarima | Hmm:
    """From consecutive [day, slot], with the days that are not whole missing."""
    if family == HMM:
        return Hmm.fit(days, orders[0], starts=starts)
    return Sarima.fit(days, orders, starts=starts, exact=exact)
