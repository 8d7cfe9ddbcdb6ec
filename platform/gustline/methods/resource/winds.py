"""Winds as speed and direction, their roses, and how alike two roses are."""

from dataclasses import dataclass

import numpy as np

from gustline.methods.angles import mean_direction, sector_of
from gustline.methods.arrays import Flags, Floats, Ints

SECTORS = 18
SECTOR_DEG = 360 // SECTORS
CLASS_LIMITS_MS = (3, 9, 12)
CALM_MS = CLASS_LIMITS_MS[0]


@dataclass(frozen=True)
class Wind:
    speed_ms: Floats
    direction_deg: Floats  # where it comes from

    def __getitem__(self, hours: Flags | Ints) -> "Wind":
        return Wind(self.speed_ms[hours], self.direction_deg[hours])

    def __setitem__(self, hours: Flags | Ints, wind: "Wind") -> None:
        self.speed_ms[hours], self.direction_deg[hours] = wind.speed_ms, wind.direction_deg

    @classmethod
    def missing(cls, count: int) -> "Wind":
        return cls(np.full(count, np.nan), np.full(count, np.nan))

    @property
    def u_ms(self) -> Floats:
        return -self.speed_ms * np.sin(np.radians(self.direction_deg))

    @property
    def v_ms(self) -> Floats:
        return -self.speed_ms * np.cos(np.radians(self.direction_deg))

    @property
    def sector(self) -> Ints:
        return sector_of(self.direction_deg, SECTOR_DEG)


def correlation(first: Floats, second: Floats, *, centred: bool = False) -> float:
    """Pearson's; missing, without a warning, if either never varies."""
    if not centred and len(first):
        first, second = first - first.mean(), second - second.mean()
    squares = first @ first, second @ second
    return float(first @ second / np.sqrt(np.prod(squares))) if min(squares) > 1e-12 else np.nan


def circular_correlation(first_deg: Floats, second_deg: Floats) -> float:
    """Jammalamadaka and Sarma's."""
    first, second = (np.sin(np.radians(each - mean_direction(each))) for each in (first_deg, second_deg))
    return correlation(first, second, centred=True)


def rose(wind: Wind) -> Floats:
    """Percent of all hours, by sector and speed class."""
    counts = np.zeros((SECTORS, len(CLASS_LIMITS_MS) + 1))
    np.add.at(counts, (wind.sector, np.digitize(wind.speed_ms, CLASS_LIMITS_MS)), 1)
    return 100 * counts / len(wind.speed_ms)


def likeness(modelled: Wind, measured: Wind) -> dict[str, float]:
    """C1 (whole rose), C2 (sectors, without calms), C3 (speed classes) and C4 (circular correlation).

    Hours without a measured direction are left out. If that is all of them, only C3 can be told.
    """
    if has_directions := (directed := ~np.isnan(measured.direction_deg)).any():
        modelled, measured = modelled[directed], measured[directed]
    difference = rose(modelled) - rose(measured)
    c1, c2, c3 = (100 - np.abs(part).sum() / 2 for part in (difference, difference[:, 1:].sum(1), difference.sum(0)))
    if not has_directions:
        return {"c1": np.nan, "c2": np.nan, "c3": c3, "c4": np.nan}
    return {"c1": c1, "c2": c2, "c3": c3, "c4": circular_correlation(modelled.direction_deg, measured.direction_deg)}
