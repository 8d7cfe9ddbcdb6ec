"""Simulated measurements with nothing wrong in them, for tests to spoil."""

import numpy as np
import pandas as pd

from gustline.methods.wind.curves import generic_curve
from gustline_jobs.demo.wind import wandering

START = pd.Timestamp("2024-06-01", tz="UTC")
RATED_KW = 2000


def hour(number):
    return START + pd.Timedelta(hours=number)


def during(rows, first, last):
    """The rows of the hours that end from `first` to `last` hours after the start."""
    return (rows.valid_at > hour(first - 1)) & (rows.valid_at <= hour(last))


def turbine(site_id, days, minutes=10, seed=0, **constants):
    random, per_hour = np.random.default_rng(seed), 60 // minutes
    count = 24 * days * per_hour
    speed = np.abs(8 + 1.5 * wandering(random, 0.7 ** (1 / per_hour), count))
    return pd.DataFrame(
        {
            "site_id": site_id,
            "valid_at": pd.date_range(START, periods=count + 1, freq=f"{minutes}min")[1:],
            "wind_speed_ms": speed.round(2),
            "wind_direction_deg": (240 + 50 * wandering(random, 0.98, count)).round(1) % 360,
            "power_kw": (RATED_KW * generic_curve()(speed) + 10 * random.standard_normal(count)).round(1),
            **constants,
        }
    )


def sunshine(site_id, days, minutes=15):
    """At 45° N on the prime meridian. Each value is that of the middle of its step."""
    from pvlib.solarposition import ephemeris

    times = pd.date_range(START, periods=24 * days * 60 // minutes + 1, freq=f"{minutes}min")[1:]
    height = np.radians(ephemeris(times - pd.Timedelta(minutes=minutes / 2), 45, 0).elevation.to_numpy())
    clearness = np.random.default_rng(0).uniform(0.5, 1, len(times))
    return pd.DataFrame(
        {"site_id": site_id, "valid_at": times, "ghi_wm2": (1050 * np.sin(height).clip(0) * clearness).round(1)}
    )


def tables(*feeds, solar=(), capacities=None):
    """The sites and observations of some feeds. A site has one turbine's capacity unless told otherwise."""
    observations = pd.concat(feeds, ignore_index=True)
    sites = pd.DataFrame({"site_id": observations.site_id.unique(), "latitude": 45, "longitude": 0})
    sites["kind"] = np.where(sites.site_id.isin(solar), "solar", "wind")
    sites["capacity_kw"] = [(capacities or {}).get(site, RATED_KW) for site in sites.site_id]
    return {"sites": sites, "observations": observations}
