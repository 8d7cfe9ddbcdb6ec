import numpy as np
import pandas as pd
import pytest
from pvlib.location import Location

from gustline.methods.quality import by_daylight, by_weather
from gustline_jobs.demo.wind import wandering


def winds(late_h, weeks=26, seed=0):
    """Hourly means of a simulated wind, stamped late, and a model's instants of it."""
    random, count = np.random.default_rng(seed), 168 * weeks
    truth = 8 + 3 * np.convolve(wandering(random, 0.97, count + 60), np.ones(3) / 3, "same")
    means = (truth + np.roll(truth, 1)) / 2
    measured = np.roll(means, late_h) + 0.4 * random.standard_normal(len(truth))
    return measured[30:-30], (truth + wandering(random, 0.9, len(truth)))[30:-30]


@pytest.mark.parametrize("late_h", [-8, -2, 0, 1, 12])
def test_the_offset_of_a_wind_is_found(late_h):
    assert by_weather(*winds(late_h)).offset().hours == pytest.approx(late_h, abs=0.4)


def test_a_gap_does_not_shift_a_lag():
    measured, modelled = winds(2)
    whole = by_weather(measured, modelled).offset().hours
    measured[100:705], measured[::11], modelled[2000:2007] = np.nan, np.nan, np.nan
    assert by_weather(measured, modelled).offset().hours == pytest.approx(whole, abs=0.15)


def test_unrelated_winds_show_no_sure_offset():
    offsets = [by_weather(winds(0, 12, seed)[0], winds(0, 12, seed + 50)[1]).offset() for seed in range(30)]
    assert sum(offset.is_beyond(0.75) for offset in offsets) <= 1


def test_three_weeks_are_too_few():
    assert by_weather(*winds(3, weeks=3)).offset() is None


@pytest.mark.parametrize(("latitude", "longitude", "late_h"), [(40, -105, 0), (-33, 151, 1), (60, 10, -7)])
def test_the_offset_of_daylight_is_found_under_afternoon_cloud(latitude, longitude, late_h):
    ends = pd.date_range("2023-09-20", periods=168 * 8, freq="h", tz="UTC")
    place = Location(latitude, longitude)
    sun = place.get_solarposition(ends - pd.Timedelta(hours=0.5 + late_h), method="ephemeris")
    light = 1000 * np.sin(np.radians(sun.elevation.to_numpy())).clip(0)
    light *= np.random.default_rng(0).uniform(np.where(np.sin(np.radians(sun.azimuth)) < 0, 0.2, 0.8), 1)
    timing = by_daylight(light, int(ends[0].timestamp() // 3600), longitude)
    assert timing.offset().hours == pytest.approx(late_h, abs=0.2)
