"""How near a modelled wind is to the measured one. Error is modelled minus measured."""

import numpy as np
from scipy import stats

from gustline.methods.angles import turn
from gustline.methods.arrays import Flags, Floats
from gustline.methods.resource.climate import tender_power_kw
from gustline.methods.resource.reference import DIRECTION, SPEED
from gustline.methods.resource.winds import CALM_MS, CLASS_LIMITS_MS, SECTOR_DEG, Wind, correlation, likeness

Row = dict[str, object]


def rmse(errors: Floats) -> float:
    return float(np.sqrt(np.mean(errors**2))) if len(errors) else np.nan


def peirce(called: Flags, happened: Flags) -> tuple[float, float]:
    """Peirce's skill, which is the hit rate less the false-alarm rate; and that false-alarm rate."""
    hits, false_alarms = (float(called[hours].mean()) if hours.any() else np.nan for hours in (happened, ~happened))
    return hits - false_alarms, false_alarms


def direction_errors(modelled: Wind, measured: Wind) -> Floats:
    """On the circle, and without calms, in which a vane says little."""
    errors = turn(modelled.direction_deg, measured.direction_deg)
    return errors[~np.isnan(errors) & (measured.speed_ms >= CALM_MS)]


def scores(modelled: Wind, measured: Wind) -> list[Row]:
    """One row each for speed, for power through the 10 MW curve, and for direction if it was measured."""
    limits = np.array(CLASS_LIMITS_MS, float)
    powers = [tender_power_kw(speed) for speed in (modelled.speed_ms, measured.speed_ms, limits)]
    rows = [
        {"variable": SPEED, **_amounts(modelled.speed_ms, measured.speed_ms, limits)},
        # Nothing exceeds full power, so reaching it counts.
        {"variable": "power_kw", **_amounts(powers[0], powers[1], np.minimum(powers[2], 9999.9))},
    ]
    if len(errors := direction_errors(modelled, measured)):
        rows.append({"variable": DIRECTION, **_moments(errors), **likeness(modelled, measured)})
    return rows


def scores_by_sector(modelled: Wind, measured: Wind) -> list[Row]:
    sectors = measured.sector
    return [
        {
            "sector_deg": sector * SECTOR_DEG,
            "sample_size": (hours := sectors == sector).sum(),
            "speed_rmse_ms": rmse((modelled.speed_ms - measured.speed_ms)[hours]),
            "direction_rmse_deg": rmse(direction_errors(modelled[hours], measured[hours])),
        }
        for sector in np.unique(sectors[sectors >= 0])
    ]


def _moments(errors: Floats) -> Row:
    return {
        "sample_size": len(errors),
        "rmse": rmse(errors),
        "bias": errors.mean(),
        "error_sd": errors.std(),
        "mae": np.abs(errors).mean(),
    }


def _amounts(modelled: Floats, measured: Floats, limits: Floats) -> Row:
    row = _moments(modelled - measured)
    row["pearson"] = correlation(modelled, measured)
    row["spearman"] = correlation(stats.rankdata(modelled), stats.rankdata(measured))
    row["kendall"] = stats.kendalltau(modelled, measured).statistic
    for name, limit in zip(CLASS_LIMITS_MS, limits, strict=True):
        row[f"peirce_{name}"], row[f"false_alarm_{name}"] = peirce(modelled > limit, measured > limit)
    return row
