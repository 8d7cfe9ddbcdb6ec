"""Directions, in degrees clockwise from north. A wind's is where it comes from; u blows eastward and v northward."""

import numpy as np

from gustline.methods.arrays import Floats, Ints, fill


def direction_of(u_ms: Floats, v_ms: Floats) -> Floats:
    return (np.degrees(np.arctan2(-u_ms, -v_ms)) + 360) % 360


def sin_and_cos(u_ms: Floats, v_ms: Floats) -> tuple[Floats, Floats]:
    """Of the wind's direction. Both are 0 in a calm or without a wind, so that they add nothing to a regression."""
    length = np.maximum(np.hypot(u_ms, v_ms), 1e-6)
    return fill(-u_ms / length, 0.0), fill(-v_ms / length, 0.0)


def sector_of(direction_deg: Floats, width_deg: int) -> Ints:
    """Numbered from the one centred on north; -1 without a direction."""
    return np.nan_to_num((direction_deg / width_deg + 0.5) % (360 // width_deg), nan=-1).astype(int)


def mean_direction(direction_deg: Floats) -> float:
    return float(np.angle(np.exp(1j * np.radians(direction_deg)).sum(), deg=True) % 360)


def turn(to_deg: Floats, from_deg: Floats) -> Floats:
    """The shorter way round the circle, clockwise being positive."""
    return (to_deg - from_deg + 180) % 360 - 180
