"""What a wind site's weather forecast and measurements look like from each issue."""

from dataclasses import dataclass, replace

import numpy as np

from gustline.methods.angles import direction_of, sin_and_cos
from gustline.methods.arrays import Flags, Floats, Ints, compiled, fill, mean_of_present, stack
from gustline.methods.online.evidence import Evidence, latest

RECENT_H = 24  # an older measurement says nothing of the next hours
LAGS = 3
REACH_H = 4  # the weather this long before and after an hour helps to predict it
_BEHIND = RECENT_H + LAGS + REACH_H


@dataclass(frozen=True)
class Recent:
    """The last measurements of one variable."""

    last: Floats  # [issue, LAGS], newest first
    age_h: Ints  # [issue]; RECENT_H where there is none
    day_mean: Floats  # [issue]
    day_ago: Floats  # [issue, horizon], at the same time of day as the hour forecast

    @classmethod
    def of(cls, evidence: Evidence, variable: str, issues: Ints, horizon: int, scale: float) -> "Recent":
        history = evidence.measured.take(variable, evidence.measured.rows(issues, -np.arange(RECENT_H))) / scale
        day_ago = history[:, -np.arange(1, horizon + 1) % RECENT_H]
        return cls(*latest(history, LAGS), mean_of_present(history), day_ago)

    @property
    def offsets(self) -> Ints:
        """Where the last measurements lie, in hours from the issue."""
        return -self.age_h[:, None] - np.arange(LAGS)


@dataclass(frozen=True)
class Outlook:
    """The NWP known at each issue, [issue, hour], from well before the issue to beyond the horizon."""

    issues: Ints
    horizon: int
    speed: Floats
    sin: Floats  # of the direction that the wind comes from; 0 where it is not given
    cos: Floats
    older_speed: Floats  # the mean of the runs before the newest
    other_speed: Floats  # the mean of the other weather models
    shear: Floats
    density: Floats
    lead_h: Floats
    neighbour_speeds: tuple[Floats, ...]
    neighbour_winds: tuple[Floats, ...]  # u and v of each, if asked for

    @classmethod
    def of(cls, evidence: Evidence, issues: Ints, horizon: int, *, neighbours_turn: bool = False) -> "Outlook":
        hours = np.arange(-_BEHIND, horizon + REACH_H + 2)
        speed, u, v, shear, density, lead_h = evidence.weather(
            ("wind_speed_ms", "u_ms", "v_ms", "shear", "density_kgm3", "lead_h"), issues, hours
        )
        older = [evidence.weather(("wind_speed_ms",), issues, hours, older=runs)[0] for runs in (1, 2)]
        names = ("wind_speed_ms", "u_ms", "v_ms") if neighbours_turn else ("wind_speed_ms",)
        nearby = [each.weather(names, issues, hours) for each in evidence.neighbours]
        return cls(
            issues,
            horizon,
            speed,
            *sin_and_cos(u, v),
            fill(mean_of_present(stack(*older)), speed).astype(np.float32),
            fill(evidence.second_opinion("wind_speed_ms", issues, hours), speed),
            shear,
            density,
            lead_h,
            tuple(each[0] for each in nearby),
            tuple(part for each in nearby for part in each[1:]),
        )

    def blank(self) -> "Outlook":
        """The same issues, had no NWP come."""
        none, zero = np.full_like(self.speed, np.nan), np.zeros_like(self.speed)
        return replace(
            self,
            speed=none,
            sin=zero,
            cos=zero,
            older_speed=none,
            other_speed=none,
            shear=none,
            density=none,
            lead_h=none,
            neighbour_speeds=(none,) * len(self.neighbour_speeds),
            neighbour_winds=(none,) * len(self.neighbour_winds),
        )

    @property
    def horizons(self) -> Ints:
        return np.arange(1, self.horizon + 1)[None]

    @property
    def has_nwp(self) -> Flags:
        return ~np.isnan(self.ahead(self.speed))

    @property
    def direction_deg(self) -> Floats:
        sin, cos = self.ahead(self.sin), self.ahead(self.cos)
        return np.where((sin == 0) & (cos == 0), np.nan, direction_of(-sin, -cos))

    def ahead(self, values: Floats) -> Floats:
        """The hours being forecast, [issue, horizon]."""
        return values[:, _BEHIND + 1 : _BEHIND + 1 + self.horizon]

    def at(self, values: Floats, offsets: Ints) -> Floats:
        """The hours at these offsets from each issue."""
        return values.take(_places(values, offsets))

    def around(self, values: Floats, offsets: Ints) -> Floats:
        """[issue, offset, 2 REACH_H + 1]: each hour with those around it, held level where the run ends."""
        return _windows(values.ravel(), _places(values, offsets))

    def hour_of_day(self, offsets: Ints) -> Ints:
        return (self.issues[:, None] + offsets) % 24

    def predictors(self, offsets: Ints) -> Floats:
        """All that the weather forecast says about the hours at these offsets, [issue, offset, predictor].

        The first predictor is the speed, smoothed over three hours and over runs and models.
        """
        speeds, older = self.around(self.speed, offsets), self.around(self.older_speed, offsets)
        consensus = (speeds + older + self.around(self.other_speed, offsets)) / 3
        now = REACH_H
        turn = 2 * np.pi / 24 * self.hour_of_day(offsets)
        neighbours = [self.at(each, offsets) for each in self.neighbour_speeds]
        return stack(
            consensus[..., now - 1 : now + 2].mean(axis=-1),
            consensus.mean(axis=-1),
            speeds[..., now],
            older[..., now],
            self.at(self.other_speed, offsets) - speeds[..., now],
            *(consensus[..., now + shift] - consensus[..., now] for shift in (-3, -1, 1, 3)),
            *(self.at(each, offsets) for each in (self.sin, self.cos, self.shear, self.density, self.lead_h)),
            np.sin(turn),
            np.cos(turn),
            *(each - speeds[..., now] for each in neighbours),
        )

    def surroundings(self, offsets: Ints) -> list[Floats]:
        """Further predictors, each [issue, offset]: the wind's turning, and the wind nearby before and after."""
        sin, cos, speed = (self.at(each, offsets) for each in (self.sin, self.cos, self.speed))
        found: list[Floats] = [speed * sin, speed * cos, sin * cos, sin**2 - cos**2]
        for shift in (-3, 3):
            found.append(sin * self.at(self.cos, offsets + shift) - cos * self.at(self.sin, offsets + shift))
        for each in self.neighbour_speeds:
            now = self.at(each, offsets)
            found += [fill(self.at(each, offsets + shift) - now, 0.0) for shift in (-2, 2)]
        return found + [self.at(each, offsets) for each in self.neighbour_winds]


def _places(values: Floats, offsets: Ints) -> Ints:
    """Where the hours at these offsets lie in the flattened [issue, hour]."""
    return offsets + np.arange(_BEHIND, values.size, values.shape[1])[:, None]


@compiled
def _windows(values: Floats, places: Ints) -> Floats:
    windows = np.empty((*places.shape, 2 * REACH_H + 1), np.float32)
    for (i, j), place in np.ndenumerate(places):
        for side in (-1, 1):
            held = values[place]
            for step in range(REACH_H + 1):
                if not np.isnan(values[place + side * step]):
                    held = values[place + side * step]
                windows[i, j, REACH_H + side * step] = held
    return windows
