"""The scatter of a turbine's curve below rated power, by two straight lines (Haessig 2011).

`cubic` is P = P0 + a v³ and `cube_root` is P^(1/3) = b0 + b1 v, with P in kW and v in m/s. The second puts the
noise on the wind, so its interval widens with power as the readings do.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.special import chdtrc, ndtr, ndtri, stdtrit

from gustline.methods.arrays import Floats

Model = Literal["cubic", "cube_root"]
MODELS: tuple[Model, ...] = ("cubic", "cube_root")
MAIN_CUTOFFS = (0.001, 0.98)  # shares of rated power
LOWER_CUTOFFS = (0.0, 0.001, 0.005, 0.01, 0.02, 0.05, 0.1)
UPPER_CUTOFFS = (0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 0.98, 1.0, 1.05)
LEAST_READINGS = 30
BETZ_LIMIT = 16 / 27


@dataclass(frozen=True)
class TurbineFit:
    """An ordinary least-squares line, on the model's own scale."""

    model: Model
    sample_size: int
    intercept: float
    slope: float
    sigma: float
    r_squared: float
    breusch_pagan: float  # studentised: n R² of the squared residuals on the regressor
    mean_x: float
    scatter_x: float  # the sum of squares about that mean

    @property
    def slope_se(self) -> float:
        return float(self.sigma / np.sqrt(self.scatter_x))

    @property
    def intercept_se(self) -> float:
        return float(self.sigma * np.sqrt(1 / self.sample_size + self.mean_x**2 / self.scatter_x))

    @property
    def breusch_pagan_p(self) -> float:
        return float(chdtrc(1, self.breusch_pagan))

    @property
    def speed_offset_ms(self) -> float:
        """The speed at which the line gives no power."""
        root = -self.intercept / self.slope
        return float(np.cbrt(root)) if self.model == "cubic" else root

    def power_coefficient(self, rotor_diameter_m: float, density_kgm3: float) -> float:
        """The share of the wind's power, ½ ρ A v³, that the line's v³ term amounts to."""
        watts = 1000 * (self.slope if self.model == "cubic" else self.slope**3)
        return float(watts / (0.5 * density_kgm3 * np.pi * rotor_diameter_m**2 / 4))

    def mean(self, speed_ms: Floats) -> Floats:
        """In kW. The mean of a cubed normal is μ³ + 3 μ σ²."""
        line = self.intercept + self.slope * _regressor(self.model, speed_ms)
        return line if self.model == "cubic" else line**3 + 3 * line * self.sigma**2

    def interval(self, speed_ms: Floats, coverage: float = 0.95) -> tuple[Floats, Floats]:
        """Student's limits for one new reading, in kW."""
        x = _regressor(self.model, speed_ms)
        spread = self.sigma * np.sqrt(1 + 1 / self.sample_size + (x - self.mean_x) ** 2 / self.scatter_x)
        line, reach = self.intercept + self.slope * x, spread * stdtrit(self.sample_size - 2, (1 + coverage) / 2)
        exponent = 1 if self.model == "cubic" else 3
        return (line - reach) ** exponent, (line + reach) ** exponent

    def residuals(self, speed_ms: Floats, power_kw: Floats) -> Floats:
        return _response(self.model, power_kw) - self.intercept - self.slope * _regressor(self.model, speed_ms)


def fit(model: Model, speed_ms: Floats, power_kw: Floats) -> TurbineFit | None:
    """From readings with nothing missing. None if they are too few, or if power does not rise with the wind."""
    if (count := len(speed_ms)) < LEAST_READINGS or not np.ptp(speed_ms) or not np.ptp(power_kw):
        return None
    x, y = _regressor(model, speed_ms), _response(model, power_kw)
    mean_x, mean_y = x.mean(), y.mean()
    x, y = x - mean_x, y - mean_y
    if (slope := (x @ y) / (x @ x)) <= 0:
        return None
    squares = (y - slope * x) ** 2
    unexplained = squares.sum()
    squares -= unexplained / count
    return TurbineFit(
        model,
        count,
        intercept=float(mean_y - slope * mean_x),
        slope=float(slope),
        sigma=float(np.sqrt(unexplained / (count - 2))),
        r_squared=float(1 - unexplained / (y @ y)),
        breusch_pagan=float(count * (squares @ x) ** 2 / ((squares @ squares) * (x @ x))) if squares.any() else 0.0,
        mean_x=float(mean_x),
        scatter_x=float(x @ x),
    )


def between(speed_ms: Floats, power_kw: Floats, rated_kw: float, cutoffs: tuple[float, float]) -> tuple[Floats, Floats]:
    """The readings strictly between two shares of rated power. Those with a missing value go too."""
    kept = (power_kw > cutoffs[0] * rated_kw) & (power_kw < cutoffs[1] * rated_kw) & ~np.isnan(speed_ms)
    return speed_ms[kept], power_kw[kept]


def study(speed_ms: Floats, power_kw: Floats, rated_kw: float) -> Iterator[tuple[tuple[float, float], TurbineFit]]:
    """Both models at the main cut-offs, and as each cut-off moves while the other stays."""
    lower, upper = MAIN_CUTOFFS
    for cutoffs in sorted({(each, upper) for each in LOWER_CUTOFFS} | {(lower, each) for each in UPPER_CUTOFFS}):
        readings = between(speed_ms, power_kw, rated_kw, cutoffs)
        for model in MODELS:
            if line := fit(model, *readings):
                yield cutoffs, line


def normal_quantiles(residuals: Floats, count: int = 200) -> tuple[Floats, Floats]:
    """The points of a QQ plot, evenly spread out to the extremes: the normal's quantiles, and the sample's."""
    ranked = np.sort(residuals)
    reach = -ndtri(0.5 / len(ranked))
    ranks = np.unique((ndtr(np.linspace(-reach, reach, count)) * len(ranked)).astype(int))
    return ndtri((ranks + 0.5) / len(ranked)), ranked[ranks] / (residuals.std() or 1)


def _regressor(model: Model, speed_ms: Floats) -> Floats:
    return speed_ms**3 if model == "cubic" else speed_ms


def _response(model: Model, power_kw: Floats) -> Floats:
    return power_kw if model == "cubic" else np.cbrt(power_kw)
