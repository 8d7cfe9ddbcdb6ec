"""A simulated mast and reanalysis, in Gustline's own layout."""

from datetime import datetime

import numpy as np
import pandas as pd

from gustline.methods.angles import direction_of
from gustline_jobs.demo.wind import Tables, wandering

SITE = {"site_id": "simulated-mast", "kind": "wind", "latitude": 43.2, "longitude": 2.6, "hub_height_m": 100}


def campaign(end: datetime, seed: int = 0, *, years: int = 10, days: int = 150) -> Tables:
    """A mast at three heights with an outage, and two nodes of which the farther sees the wind turned and stronger.

    The mast is sheltered from one side, and feels the afternoon's mixing more the warmer the day.
    """
    random = np.random.default_rng(seed)
    times = pd.date_range(end=pd.Timestamp(end).floor("h"), periods=8766 * years, freq="h")
    count = len(times)
    winter = np.cos(2 * np.pi * (times.day_of_year.to_numpy() - 15) / 365.25)
    afternoon = np.cos(2 * np.pi * (times.hour.to_numpy() - 14) / 24)
    u, v = (5.0 * wandering(random, 0.98, 2, count) + [[3.5], [0.5]]) * (1 + 0.15 * winter)
    warming = afternoon * np.abs(3 + 1.5 * wandering(random, 0.99, count))
    temperature = 13 - 8 * winter + warming + 3 * wandering(random, 0.99, count)

    reference = []
    for node, turn, gain in (("near", 0, 1), ("far", 25, 1.15)):
        east, north = [u, v] + 0.6 * wandering(random, 0.9, 2, count)
        fields = {
            "wind_speed_ms": (gain * np.hypot(east, north)).round(2),
            "wind_direction_deg": (direction_of(east, north) + turn).round() % 360,
            "temperature_c": temperature.round(1),
        }
        reference.append(
            pd.DataFrame({"site_id": SITE["site_id"], "node": node, "valid_at": times, "height_m": 100, **fields})
        )

    direction = direction_of(u, v)
    exposure = 1.03 + 0.12 * np.cos(np.radians(2 * direction - 200)) + 0.025 * warming
    speed = np.abs(np.hypot(u, v) * exposure + 0.7 * wandering(random, 0.85, count))
    vane = (direction + 6 + 6 * wandering(random, 0.7, count)).round(1) % 360
    age = np.arange(count)[::-1] / (24 * days)
    is_measured = (age < 1) & ~((age > 0.4) & (age < 0.44))
    observations = [
        pd.DataFrame(
            {
                "site_id": SITE["site_id"],
                "valid_at": times,
                "height_m": height_m,
                "wind_speed_ms": (speed * (height_m / 100) ** (0.18 - 0.06 * afternoon)).round(2),
                "wind_direction_deg": vane,
            }
        )[is_measured]
        for height_m in (60, 80, 100)
    ]
    return {
        "sites": pd.DataFrame([SITE]),
        "observations": pd.concat(observations, ignore_index=True),
        "reference": pd.concat(reference, ignore_index=True),
    }
