"""One variable of a wind site, from its models' forecasts to what is issued: `blend`, vendors and distributions."""

from dataclasses import dataclass, field, replace

import numpy as np

from gustline.methods.arrays import Floats, Ints
from gustline.methods.online.engine import Issued, Request
from gustline.methods.online.evidence import Evidence
from gustline.methods.online.ledger import Ledger, Page
from gustline.methods.online.vendors import WITHOUT_VENDORS, Vendors, vendor_forecasts, without_vendors
from gustline.methods.uncertainty.intervals import Intervals
from gustline.methods.wind.blend import REGIMES, Blend, Situation
from gustline.methods.wind.calibration import POWER
from gustline.methods.wind.outages import held_down
from gustline.methods.wind.outlook import RECENT_H
from gustline.methods.wind.published import Approach
from gustline.methods.wind.spread import Spread


@dataclass
class Target:
    variable: str
    ledger: Ledger
    blend: Blend
    spread: Spread | None
    vendors: Vendors = field(default_factory=Vendors)
    intervals: dict[str, Intervals] = field(default_factory=dict)  # by the model that they lie around
    hours_learnt: int = 0

    def issue(
        self,
        evidence: Evidence,
        request: Request,
        situation: Situation,
        page: Page,
        references: dict[str, Floats],
        approaches: list[Approach],
        *,
        unit: float,
        scale: float,
    ) -> Issued:
        """Blends. References and approaches come in multiples of `unit`; `blend` works in multiples of `scale`."""
        outlook, recent = situation.outlook, situation.recent
        persistence = np.broadcast_to(recent.last[:, :1].clip(0, self.blend.upper), outlook.has_nwp.shape)
        others = references | {each.name: each.forecast for each in approaches}
        others = {name: values * (unit / scale) for name, values in others.items()} | {"persistence": persistence}
        learnt = self.hours_learnt + page.timetable.arrivals[1:]
        self.hours_learnt = int(learnt[-1])
        scaled = page.timetable._replace(outcomes=page.timetable.outcomes * (unit / scale))
        page = replace(page, timetable=scaled)
        own = self.blend.run(situation, others, page)

        vendors = vendor_forecasts(evidence, self.variable, outlook.issues, outlook.horizon)
        bounded = {name: (values / scale).clip(0, self.blend.upper) for name, values in vendors.items()}
        blend, weights = self.vendors.join(own.forecast, own.weights, bounded, situation.regimes, REGIMES, page)
        alone = own.forecast
        if self.variable == POWER:
            blend, alone = (held_down(each, situation, evidence.measured) for each in (blend, alone))
        others |= without_vendors(alone, vendors)

        quantiles, scenarios = {}, {}
        if self.spread:
            drawn = self.spread.run(situation, blend, others.get(WITHOUT_VENDORS), page, request, evidence.site.site_id)
            quantiles, scenarios = ({"blend": each} if each.size else {} for each in drawn)
            if self.variable == POWER:
                quantiles |= self._intervals({"blend": blend} | bounded, page, outlook.issues, request)

        def unscaled(models: dict[str, Floats]) -> dict[str, Floats]:
            return {name: values * scale for name, values in models.items()}

        members = {name: values * unit for each in approaches for name, values in each.members.items()}
        return Issued(
            self.variable,
            models=unscaled({"blend": blend} | others) | vendors,
            members=members | unscaled(own.members),
            weights={"blend": weights} | {each.name: each.weights for each in approaches},
            coefficients=own.coefficients | {k: v for each in approaches for k, v in each.coefficients.items()},
            measurement_age_h=np.where(recent.age_h < RECENT_H, recent.age_h, np.nan),
            has_nwp=outlook.has_nwp,
            nwp_direction_deg=outlook.direction_deg,
            hours_learnt=learnt,
            quantiles=unscaled(quantiles),
            scenarios=unscaled(scenarios),
        )

    def _intervals(self, models: dict[str, Floats], page: Page, issues: Ints, request: Request) -> dict[str, Floats]:
        """`blend` has better quantiles of its own, so these are worked out for it only when all models are wanted."""
        found: dict[str, Floats] = {}
        for name, forecast in models.items():
            if name not in self.intervals:
                self.intervals[name] = Intervals.start(forecast.shape[1])
            asked = request if name != "blend" or request.all_models else replace(request, quantile_levels=())
            found |= self.intervals[name].run(name, forecast, page, issues, asked)
        return found
