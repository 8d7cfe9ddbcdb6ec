"""Drives the engine and its learners on arrays."""

import numpy as np

from gustline.methods.online.evidence import Evidence, Record, Site
from gustline.methods.online.ledger import Ledger
from gustline.methods.wind.curves import generic_curve
from gustline_jobs.demo.wind import wandering

START = 473_352 - 20 * 24  # 20 days before 2024-01-01
CAPACITY_KW = 1000.0


def page_for(outcomes, horizon=1, delay=0):
    """Issues 0 to n, where outcomes[i] is for hour i + 1 and is known `delay` hours after it."""
    hours, outcomes = np.arange(1, len(outcomes) + 1), np.asarray(outcomes, float)
    return Ledger().open(np.arange(len(hours) + 1), horizon, Record(hours, hours + delay, hours, {}), outcomes)


def simulated_site(days, seed=0, site_id="a"):
    """Timely hourly measurements, and twice-daily runs that are 25 % too slow."""
    random, count = np.random.default_rng(seed), 24 * days
    hours = START + np.arange(count)
    weather = np.abs(7 + 3 * wandering(random, 0.97, count + 60))
    speed = np.abs(weather + wandering(random, 0.8, count + 60))[:count]
    columns = {"wind_speed_ms": speed, "power_kw": CAPACITY_KW * generic_curve()(speed)}
    runs = np.repeat(np.arange(0, count, 12), 48)
    valid = runs + np.tile(np.arange(1, 49), len(runs) // 48)
    forecast, turn = np.abs(0.75 * weather[valid] + 0.4 * random.standard_normal(len(valid))), valid / 40
    wind = {"wind_speed_ms": forecast, "u_ms": forecast * np.sin(turn), "v_ms": forecast * np.cos(turn)}
    nwp = Record.of(START + valid, START + runs + 4, START + runs, wind)
    return Evidence(Site(site_id, capacity_kw=CAPACITY_KW), Record.of(hours, hours, hours, columns), (nwp,))


def joined(stretches, variable):
    """Every model's forecasts, [issue, horizon], from what `Engine.run` yielded."""
    parts = [each.models | each.members for _, issued in stretches for each in issued if each.variable == variable]
    lacking = [np.full_like(part["blend"], np.nan) for part in parts]
    return {
        name: np.concatenate([part.get(name, none) for part, none in zip(parts, lacking, strict=True)])
        for name in parts[-1]
    }
