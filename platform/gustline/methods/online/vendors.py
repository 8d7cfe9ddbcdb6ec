"""Other people's forecasts, as they stood at each of our issues, and their share in `blend`."""

from dataclasses import dataclass, field

import numpy as np

from gustline.methods.arrays import Floats, Ints, fill, stack
from gustline.methods.online.engine import Breakdown
from gustline.methods.online.evidence import Evidence
from gustline.methods.online.ledger import Page
from gustline.methods.online.mixture import Mixture

WITHOUT_VENDORS = "blend_without_vendors"


def vendor_forecasts(evidence: Evidence, variable: str, issues: Ints, horizon: int) -> dict[str, Floats]:
    """By model name, [issue, horizon]: for each hour, the newest forecast of the variable that had arrived."""
    found = {}
    for name, record in sorted(evidence.vendors.items()):
        given = record.where(~np.isnan(record.column(variable)))
        found[name] = given.take(variable, given.rows(issues, np.arange(1, horizon + 1)))
    return found


def without_vendors(ours: Floats, offered: dict[str, Floats]) -> dict[str, Floats]:
    """Our own forecast as a further model, wherever a vendor has one; no model at a site without vendors."""
    if not offered:
        return {}
    return {WITHOUT_VENDORS: np.where(np.isnan(stack(*offered.values())).all(axis=-1), np.nan, ours)}


@dataclass
class Vendors:
    """Mixes vendors into our forecast one after another. Each starts with no weight and must earn it.

    Where a vendor is absent nothing is changed or learnt, so one that comes later leaves earlier forecasts alone.
    """

    mixtures: dict[str, Mixture] = field(default_factory=dict)

    def join(
        self, ours: Floats, weights: Breakdown, offered: dict[str, Floats], regimes: Ints, count: int, page: Page
    ) -> tuple[Floats, Breakdown]:
        """Takes [issue, horizon] in the unit of the page's outcomes; `count` is the number of regimes."""
        for name, theirs in offered.items():
            absent = np.isnan(theirs + ours)
            if name not in self.mixtures:
                if absent.all():
                    continue
                self.mixtures[name] = Mixture.start(ours.shape[1], np.tile([1.0, 0.0], (count, 1)))
            pair = np.where(absent[..., None], np.float32(np.nan), stack(ours, theirs))
            mixed, shares = self.mixtures[name].run(f"blend with {name}", pair, regimes, page)
            ours = np.where(absent, ours, mixed)
            parts = np.dstack([weights.values * fill(shares[..., :1], 1.0), shares[..., 1]])
            weights = Breakdown((*weights.parts, name), parts)
        return ours, weights
