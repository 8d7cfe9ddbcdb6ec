"""The learners that follow outcomes as they arrive: the three published combinations, and `blend` over all.

They are the engine's hourly ones, so at finer steps each quarter of the hour has a set of its own.
Values are shares of the variable's unit.
"""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from gustline.methods.arrays import Flags, Floats, fill, mean_of_present, stack
from gustline.methods.online.engine import Breakdown
from gustline.methods.online.ledger import Page
from gustline.methods.online.mixture import Mixture
from gustline.methods.online.regression import HorizonFilter
from gustline.methods.online.vendors import Vendors, without_vendors

COMBINED = ("persistence", "climatology", "day_type_histogram_dynamic_soft", "day_type_profile_soft", "arma")
TIMES_OF_DAY = ("morning", "midday", "afternoon")
FAVOURITES = (("history_regression", "horizon_filter"), ("corrected_nwp", "boosted_nwp", "horizon_filter"))


@dataclass(frozen=True)
class Offer:
    """What there is to combine, each [issue, horizon]."""

    members: dict[str, Floats]
    vendors: dict[str, Floats]
    hints: dict[str, Floats]  # what the per-horizon filter may add to the expected value
    expected: Floats  # the best of the members, going by the data that there are
    clear: Floats
    position: Floats
    has_nwp: Flags

    def lane(self, first: int, per_hour: int) -> "Offer":
        def own(values: Any) -> Any:
            if isinstance(values, dict):
                return {name: own(each) for name, each in values.items()}
            return values[:, first::per_hour]

        return Offer(**own(vars(self)))


@dataclass(frozen=True)
class Blended:
    models: dict[str, Floats]
    weights: dict[str, Breakdown]
    coefficients: dict[str, Breakdown]


@dataclass
class Blend:
    filters: dict[str, HorizonFilter] = field(default_factory=dict)
    mixtures: dict[str, Mixture] = field(default_factory=dict)
    vendors: Vendors = field(default_factory=Vendors)

    def run(self, offer: Offer, page: Page) -> Blended:
        found = Blended({}, {}, {})

        def regress(name: str, base: Floats, terms: dict[str, Floats], prior_variance: float) -> None:
            if name not in self.filters:
                zero = np.zeros((base.shape[1], len(terms)))
                self.filters[name] = HorizonFilter.start(zero, np.full(len(terms), prior_variance))
            entries = page.enter(name, stack(base, *(fill(term, 0.0) for term in terms.values())))
            forecast, coefficients = self.filters[name].run(entries, page.timetable)
            found.models[name], found.coefficients[name] = forecast.clip(0), Breakdown(tuple(terms), coefficients)

        def mix(name: str, members: dict[str, Floats], regimes: Floats | Flags, prior: Floats) -> None:
            if name not in self.mixtures:
                self.mixtures[name] = Mixture.start(regimes.shape[1], prior)
            forecast, weights = self.mixtures[name].run(name, stack(*members.values()), regimes.astype(int), page)
            found.models[name], found.weights[name] = forecast, Breakdown(tuple(members), weights)

        published = {name: offer.members[name] for name in COMBINED}
        mean = found.models["combination_mean"] = mean_of_present(stack(*published.values()))
        regress("combination_regression", mean, _by_time_of_day(published, offer), 1.0)
        thirds = (offer.position * len(TIMES_OF_DAY)).clip(max=len(TIMES_OF_DAY) - 1)
        mix("combination_convex", published, thirds, np.ones((len(TIMES_OF_DAY), len(published))))

        regress("horizon_filter", offer.expected, offer.hints, 0.1)
        members = offer.members | found.models
        prior = np.array([[float(name in names) for name in members] for names in FAVOURITES])
        mix("blend", members, offer.has_nwp, prior)
        ours = found.models["blend"]
        found.models.update(without_vendors(ours, offer.vendors))
        found.models["blend"], found.weights["blend"] = self.vendors.join(
            ours, found.weights["blend"], offer.vendors, offer.has_nwp.astype(int), len(FAVOURITES), page
        )
        return found


def _by_time_of_day(members: dict[str, Floats], offer: Offer) -> dict[str, Floats]:
    """Each member and an intercept, with a coefficient that moves in straight lines through the day."""
    mean = mean_of_present(stack(*members.values()))
    terms = {name: fill(values, mean) for name, values in members.items()} | {"intercept": offer.clear}
    return {
        f"{name}, {time}": values * (1 - np.abs(2 * offer.position - knot)).clip(0)
        for knot, time in enumerate(TIMES_OF_DAY)
        for name, values in terms.items()
    }
