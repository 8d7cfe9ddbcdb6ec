import numpy as np
import pytest
import statsmodels.api as sm
from statsmodels.stats.diagnostic import het_breuschpagan

from gustline.methods.uncertainty import turbine

B0, B1, SIGMA = -0.418, 1.012, 0.428  # Haessig's 1 MW turbine


def readings(count, seed=0):
    random = np.random.default_rng(seed)
    speed = random.uniform(3, 9, count)
    return speed, (B0 + B1 * speed + SIGMA * random.standard_normal(count)) ** 3


@pytest.mark.parametrize("model", turbine.MODELS)
def test_the_fits_agree_with_statsmodels(model):
    speed, power = readings(200)
    degree, grid = (3 if model == "cubic" else 1), np.array([2.0, 6, 11])
    design = sm.add_constant(speed**degree)
    theirs, ours = sm.OLS(power ** (degree / 3), design).fit(), turbine.fit(model, speed, power)
    assert [ours.intercept, ours.slope] == pytest.approx(theirs.params)
    assert [ours.intercept_se, ours.slope_se] == pytest.approx(theirs.bse)
    assert [ours.sigma**2, ours.r_squared] == pytest.approx([theirs.scale, theirs.rsquared])
    assert [ours.breusch_pagan, ours.breusch_pagan_p] == pytest.approx(het_breuschpagan(theirs.resid, design)[:2])
    limits = theirs.get_prediction(sm.add_constant(grid**degree)).conf_int(obs=True)
    np.testing.assert_allclose(np.transpose(ours.interval(grid)), limits ** (3 // degree))
    np.testing.assert_allclose(ours.residuals(speed, power), theirs.resid, atol=1e-9)


def test_known_parameters_are_recovered_and_only_the_cube_root_is_even():
    speed, power = readings(300_000)
    root, cubic = (turbine.fit(model, speed, power) for model in ("cube_root", "cubic"))
    assert [root.intercept, root.slope, root.sigma] == pytest.approx([B0, B1, SIGMA], abs=0.006)
    assert root.speed_offset_ms == pytest.approx(0.413, abs=0.006)
    assert root.breusch_pagan_p > 0.01 > cubic.breusch_pagan_p

    slow = speed < 4
    assert root.mean(speed[slow]).mean() == pytest.approx(power[slow].mean(), rel=0.01)
    lower, upper = root.interval(speed)
    assert np.mean((lower < power) & (power < upper)) == pytest.approx(0.95, abs=0.002)
    normal, sample = turbine.normal_quantiles(root.residuals(speed, power))
    assert np.abs(normal - sample)[np.abs(normal) < 3].max() < 0.05


@pytest.mark.parametrize("model", turbine.MODELS)
def test_the_power_coefficient_of_an_ideal_rotor(model):
    speed = np.linspace(3, 10, 50)
    power_kw = 0.45 * 0.5 * 1.2 * 3019.07 * speed**3 / 1000  # 62 m across
    assert turbine.fit(model, speed, power_kw).power_coefficient(62, 1.2) == pytest.approx(0.45, rel=1e-5)


def test_the_cut_offs_keep_stops_and_full_power_out():
    speed, power = readings(20_000)
    speed = np.r_[speed, np.linspace(5, 9, 500), np.linspace(11, 20, 2000), np.nan]
    power = np.r_[power, np.full(500, -2), np.full(2000, 1000), 500]
    slopes = {cutoffs: fit.slope for cutoffs, fit in turbine.study(speed, power, 1000) if fit.model == "cube_root"}
    assert slopes[turbine.MAIN_CUTOFFS] == pytest.approx(B1, abs=0.01)
    assert slopes[0.001, 1.05] < 0.8


def test_no_fit_without_a_rising_curve():
    speed, power = readings(100)
    for bad in ((speed[:5], power[:5]), (np.full(100, 7.0), power), (speed, np.full(100, 9.0)), (12 - speed, power)):
        assert turbine.fit("cube_root", *bad) is None
