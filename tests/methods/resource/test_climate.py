import numpy as np
import pandas as pd
import pytest
from scipy import stats

from gustline.methods.resource.climate import Weibull, error_of_mean, exceedance_levels, matched, shear, tender_power_kw
from gustline.methods.resource.validation import folds
from gustline_jobs.demo.wind import wandering


def test_the_10_mw_curve():
    assert tender_power_kw(np.array([3.9, 10, 10.8, 25, 25.1])) == pytest.approx([0, 8015.02, 1e4, 1e4, 0], abs=0.01)


@pytest.mark.parametrize("shape", [1.5, 2, 3])
def test_weibull_recovers_a_known_law(shape):
    fit = Weibull.fit(stats.weibull_min(shape, scale=8).ppf(np.linspace(0, 1, 20_001)[1:-1]))
    assert (fit.scale_ms, fit.shape) == pytest.approx((8, shape), rel=0.005)


def test_matching_restores_the_spread_and_goes_beyond_the_campaign():
    measured = 8 * np.random.default_rng(0).weibull(2, 5000)
    modelled = 2 + 0.7 * measured
    found = matched(modelled, modelled, measured)
    assert (found.mean(), found.std()) == pytest.approx((measured.mean(), measured.std()), rel=0.003)
    assert (np.diff(matched(np.arange(60.0), modelled, measured)) > 0).all()


def test_matching_adds_no_lumps():
    random = np.random.default_rng(0)
    truth = 8 * random.weibull(2, 1000)
    modelled, measured = (np.abs(truth + random.standard_normal(1000)) for _ in range(2))
    assert np.diff(matched(np.arange(2, 14, 0.25), modelled, measured)) == pytest.approx(0.25, rel=0.15)


def test_shear_uses_only_the_hours_that_all_heights_share():
    speeds = pd.DataFrame({80: [8, 8, 30], 20: [4, 4, np.nan], 50: [np.nan] * 3})
    top = shear(speeds).iloc[-1]
    assert list(top[["sample_size", "shear_exponent", "gradient_per_s"]]) == pytest.approx([2, 0.5, 4 / 60])


def test_the_error_of_a_mean_allows_for_memory():
    errors = wandering(np.random.default_rng(0), 0.95, 40, 8000)
    assert np.mean([error_of_mean(each) for each in errors]) == pytest.approx(np.sqrt(1.95 / 0.05 / 8000), rel=0.1)


def test_a_record_that_ends_in_winter_does_not_count_winter_twice():
    times = pd.date_range("2020-01-01", "2021-03-31 23:00", freq="h")
    speeds = pd.Series(np.where(times.month <= 3, 10.0, 6), times)
    levels = exceedance_levels(speeds, np.zeros(100), np.zeros(100), np.asarray, 1)
    assert levels["p50"] == pytest.approx(6 + 4 * 90.25 / 365.25)
    assert levels["climate_sd"] > 0.06 * 7  # too few years to tell, so the customary spread


def test_p90_is_exceeded_about_nine_times_in_ten():
    """Ten years of record, the last of them measured, then ten of future. Both doubts are of a like size."""
    random, past, climates = np.random.default_rng(0), 10 * 8760, 120
    times = pd.date_range("2001-01-01", periods=past, freq="h")
    fold, exceeded = folds(times[-8760:]), []
    for _ in range(climates):
        windiness = np.repeat(1 + 0.03 * random.standard_normal(20), 8760)
        reference = np.repeat(8 * random.weibull(2, 2 * past // 24), 24) * windiness
        truth = np.abs(1 + 0.9 * reference + 1.5 * wandering(random, 0.97, 2 * past))
        x, y, held_out = reference[past - 8760 : past], truth[past - 8760 : past], np.empty(8760)
        for each in range(4):
            held_out[fold == each] = np.polyval(np.polyfit(x[fold != each], y[fold != each], 1), x[fold == each])
        estimate = np.polyval(np.polyfit(x, y, 1), reference[:past])
        speed = exceedance_levels(pd.Series(estimate, times), held_out, y, np.asarray, 10)
        power = exceedance_levels(
            pd.Series(matched(estimate, held_out, y), times), matched(held_out, held_out, y), y, tender_power_kw, 10
        )
        futures = (speed, truth[past:].mean()), (power, tender_power_kw(truth[past:]).mean())
        exceeded.append([[future > levels[name] for name in ("p50", "p75", "p90")] for levels, future in futures])
    shares = np.mean(exceeded, axis=0)
    print(f"P50, P75 and P90 of speed, then of energy, were exceeded in {(100 * shares).round()} % of climates")
    chances = np.array([0.5, 0.75, 0.9])
    assert (np.abs(shares - chances) < 2.5 * np.sqrt(chances * (1 - chances) / climates)).all()
