"""What is fitted about a wind site at each refit: its capacity, curves and MOS, and those of its neighbours."""

from dataclasses import dataclass, replace

import numpy as np

from gustline.methods.angles import sin_and_cos
from gustline.methods.arrays import Floats, fill
from gustline.methods.online.evidence import Evidence, latest
from gustline.methods.wind import curves
from gustline.methods.wind.blend import HOURLY_MEMORY, Situation
from gustline.methods.wind.curves import PowerCurve
from gustline.methods.wind.outlook import Outlook, Recent
from gustline.methods.wind.published import fit_mos

SPEED, POWER = "wind_speed_ms", "power_kw"
SPEED_SCALE_MS = 15.0
HINT_AGE_H = 4


@dataclass(frozen=True)
class Calibration:
    capacity_kw: float | None  # as given, else the curve's peak, else the most measured so far
    learnt: PowerCurve  # from NWP speed; the given or the generic curve before any power is measured
    given: PowerCurve | None = None
    binned: PowerCurve | None = None
    is_learnt: bool = False
    binned_density_kgm3: float | None = None  # the mean, if the binned curve is for standard air
    speed_mos: Floats | None = None
    power_mos: Floats | None = None
    speed_line: tuple[float, float] = (0.0, 1.0)  # intercept and slope of measured on NWP speed
    neighbours: tuple["Calibration", ...] = ()

    @classmethod
    def start(cls, evidence: Evidence) -> "Calibration":
        capacity_kw, given = evidence.site.capacity_kw, None
        if evidence.site.power_curve:
            speed_ms, power_kw = np.array(evidence.site.power_curve).T
            capacity_kw = capacity_kw or float(power_kw.max())
            given = curves.given_curve(speed_ms, power_kw, capacity_kw)
        neighbours = tuple(cls.start(each) for each in evidence.neighbours)
        return cls(capacity_kw, given or curves.generic_curve(), given, neighbours=neighbours)

    @property
    def curve(self) -> PowerCurve:
        """The curve of the published method: the maker's, else the binned one, else the one from NWP."""
        return self.given or self.binned or self.learnt

    @property
    def knows_turbines(self) -> bool:
        """Whether the curve applies to measured speed, as A1 needs."""
        return bool(self.given or self.binned)

    def scale(self, variable: str) -> float:
        return SPEED_SCALE_MS if variable == SPEED else self.capacity_kw or np.nan

    def density_factor(self, outlook: Outlook) -> Floats:
        """[issue, horizon]: what forecast speed is multiplied by before it meets `curve`."""
        return self._density_factor(outlook, "given" if self.given else "binned" if self.binned else "learnt")

    def by_curve(self, outlook: Outlook) -> dict[str, Floats]:
        """Raw NWP through each curve that the site has."""
        found = {
            "given": self.given,
            "binned": self.binned,
            "learnt": self.learnt if self.is_learnt else None,
        }
        speed = outlook.ahead(outlook.speed)
        return {name: curve(speed * self._density_factor(outlook, name)) for name, curve in found.items() if curve}

    def _density_factor(self, outlook: Outlook, curve: str) -> Floats:
        density = outlook.ahead(outlook.density)
        if curve == "binned" and self.binned_density_kgm3:
            density = fill(density, self.binned_density_kgm3)
        elif curve != "given":
            density = np.full_like(density, np.nan)
        return curves.at_standard_density(np.ones_like(density), density)

    def expect(self, variable: str, nwp_speed_ms: Floats) -> Floats:
        """The scaled variable that usually comes with this forecast speed."""
        if variable == POWER:
            return self.learnt(nwp_speed_ms)
        return (self.speed_line[0] + self.speed_line[1] * nwp_speed_ms) / SPEED_SCALE_MS

    def situation(self, variable: str, evidence: Evidence, outlook: Outlook) -> Situation:
        other = POWER if variable == SPEED else SPEED
        hints = {f"error in {other}": self._errors(other, evidence, outlook, outlook.speed)[0]}
        for fitted, neighbour, speed in zip(
            self.neighbours, evidence.neighbours, outlook.neighbour_speeds, strict=True
        ):
            error, change = fitted._errors(variable, neighbour, outlook, speed)
            hints |= {
                f"error at {neighbour.site.site_id}": error,
                f"change at {neighbour.site.site_id}": change,
            }
        recent = Recent.of(evidence, variable, outlook.issues, outlook.horizon, self.scale(variable))
        return Situation(outlook, recent, lambda speed: self.expect(variable, speed), hints)

    def _errors(self, variable: str, evidence: Evidence, outlook: Outlook, nwp_speed: Floats) -> tuple[Floats, Floats]:
        """How far the last measurement is from what NWP led one to expect, and how that has just changed."""
        offsets = -np.arange(HINT_AGE_H + 1)
        measured = evidence.measured.take(variable, evidence.measured.rows(outlook.issues, offsets))
        errors, age_h = latest(
            measured / self.scale(variable) - self.expect(variable, outlook.at(nwp_speed, offsets[None])), 2
        )
        return HOURLY_MEMORY**age_h * errors[:, 0], HOURLY_MEMORY**age_h * (errors[:, 0] - errors[:, 1])

    def refitted(self, past: Evidence, at: int) -> "Calibration":
        """Fits on the newest version of each measured hour, beside the NWP known an hour before it."""
        neighbours = tuple(old.refitted(each, at) for old, each in zip(self.neighbours, past.neighbours, strict=True))
        hours = past.measured.where(np.unique(past.measured.valid, return_index=True)[1])
        nwp, u, v = (each[:, 6] for each in past.weather((SPEED, "u_ms", "v_ms"), hours.valid - 1, np.arange(-5, 7)))
        (sin, cos), speed = sin_and_cos(u, v), hours.lessons(SPEED)
        fitted = replace(
            self, neighbours=neighbours, speed_mos=fit_mos(nwp, sin, cos, speed), speed_line=_line(nwp, speed)
        )
        power_kw = hours.lessons(POWER)
        if not np.any(power_kw > 0):
            return fitted
        capacity_kw = past.site.capacity_kw or max(self.capacity_kw or 0, float(np.nanmax(power_kw)))
        share = (power_kw / capacity_kw).clip(0, 1)
        density = curves.air_density(hours.column("temperature_c"), hours.column("pressure_hpa"))
        mean_density = None if np.isnan(density).all() else float(np.nanmean(density))
        standard_speed = curves.at_standard_density(speed, fill(density, mean_density or np.nan))
        fitted = replace(
            fitted,
            capacity_kw=capacity_kw,
            learnt=curves.learnt_curve(nwp, share, self.given or curves.generic_curve()),
            is_learnt=not np.isnan(nwp + share).all(),
            binned=curves.binned_curve(standard_speed, share),
            binned_density_kgm3=mean_density,
        )
        if fitted.knows_turbines and fitted.speed_mos is not None:
            return replace(fitted, power_mos=fitted.speed_mos)
        return replace(fitted, power_mos=fit_mos(nwp, sin, cos, fitted.curve.invert(share)))


def _line(nwp_speed: Floats, speed: Floats) -> tuple[float, float]:
    """Least squares, drawn toward the identity as if by one more day of perfect forecasts."""
    both = ~np.isnan(nwp_speed + speed)
    ideal = np.linspace(2, 12, 24)
    slope, intercept = np.polyfit(np.r_[nwp_speed[both], ideal], np.r_[speed[both], ideal], 1)
    return float(intercept), float(slope)
