"""An approach of the published method: six filters on one series, and their two-step combination."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from gustline.methods.arrays import Floats, stack
from gustline.methods.online.combination import FIRST_STEP, TwoStepCombination
from gustline.methods.online.engine import Breakdown
from gustline.methods.online.ledger import Page, Timetable
from gustline.methods.wind.kalman import SHAPES, BiasFilter
from gustline.methods.wind.outlook import Outlook

FASTEST_MS = 60.0


@dataclass(frozen=True)
class Filtered:
    """What the six filters gave, by their names."""

    forecasts: dict[str, Floats]
    states: dict[str, Breakdown]

    def through(self, change: Callable[[Floats], Floats]) -> "Filtered":
        return Filtered({name: change(values) for name, values in self.forecasts.items()}, self.states)


@dataclass
class FilterBank:
    filters: tuple[BiasFilter, ...]
    upper: float

    @classmethod
    def start(cls, *, upper: float, usual_error: float) -> "FilterBank":
        floor = (usual_error / 20) ** 2
        return cls(tuple(BiasFilter.start(*shape, noise_floor=floor) for shape in SHAPES), upper)

    def run(self, entries: Floats, timetable: Timetable) -> Filtered:
        forecasts, states = {}, {}
        for each in self.filters:
            corrected, state = each.run(entries, timetable)
            forecasts[each.name] = corrected.clip(0, self.upper)
            states[each.name] = Breakdown(each.terms, state[:, None])
        return Filtered(forecasts, states)


def filter_entries(page: Page, name: str, forecast: Floats, outlook: Outlook) -> Floats:
    return page.enter(name, stack(forecast, outlook.ahead(outlook.sin), outlook.ahead(outlook.cos)))


@dataclass(frozen=True)
class Approach:
    """An approach's models, each under its full name."""

    name: str
    forecast: Floats
    members: dict[str, Floats]
    weights: Breakdown
    coefficients: dict[str, Breakdown]


def combine(
    name: str, filtered: Filtered, combination: TwoStepCombination, page: Page, outlook: Outlook, upper: float
) -> Approach:
    combined = combination.run(name, stack(*filtered.forecasts.values()), page, upper)
    no_direction = np.isnan(outlook.direction_deg)  # a directional filter is then only its plain twin
    filters = {
        f"{name}_{each}": np.where(no_direction & each.endswith("directional"), np.float32(np.nan), values)
        for each, values in filtered.forecasts.items()
    }
    steps = {f"{name}_{step}": combined.first_step[..., index] for index, step in enumerate(FIRST_STEP)}
    weights = np.where(np.isnan(combined.forecast)[..., None], np.float32(np.nan), combined.weights)
    states = {f"{name}_{each}": state for each, state in filtered.states.items()}
    return Approach(name, combined.forecast, filters | steps, Breakdown(tuple(filters), weights), states)


def fit_mos(nwp_speed: Floats, sin: Floats, cos: Floats, speed: Floats) -> Floats | None:
    """The coefficients of measured speed = NWP speed × (a0 + a1 cos θ + a2 sin θ); None under two days of pairs."""
    both = ~np.isnan(nwp_speed + speed)
    if both.sum() < 48:
        return None
    design = (nwp_speed[..., None] * stack(1.0, cos, sin))[both].astype(float)
    # A little ridge on the direction terms, since a short history holds few directions.
    ridge = np.diag([1e-6, 1.0, 1.0]) * 10 * max(np.mean(design[:, 0] ** 2), 1.0)
    return np.linalg.solve(design.T @ design + ridge, design.T @ speed[both])


def apply_mos(coefficients: Floats | None, outlook: Outlook) -> Floats:
    a0, a1, a2 = np.full(3, np.nan) if coefficients is None else coefficients
    return np.clip(outlook.ahead(outlook.speed * (a0 + a1 * outlook.cos + a2 * outlook.sin)), 0, FASTEST_MS)
