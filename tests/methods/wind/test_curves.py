import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gustline.methods.wind import curves
from gustline.methods.wind.published import fit_mos


def test_standard_air_has_standard_density():
    assert curves.air_density(np.array(15.0), np.array(1013.25)) == pytest.approx(1.225, abs=1e-4)
    assert curves.at_standard_density(np.full(2, 10.0), np.array([1.225 * 0.729, np.nan])) == pytest.approx([9, 10])


def test_bins_are_centred_on_half_metres_and_need_three_points():
    speed = np.array([4.8, 5.0, 5.2, 5.3, 5.4, 5.6, 9.0, np.nan])
    speeds, powers, counts = curves.bin_means(speed, np.array([1, 2, 3, 4, 5, 9, 7, 7.0]))
    assert speeds == pytest.approx([5.0, 16.3 / 3])
    assert powers == pytest.approx([2, 6])
    assert list(counts) == [3, 3]


def test_inverse_is_held_between_cut_in_and_rated_speed():
    curve = curves.given_curve(np.array([0, 3, 8, 12, 25.0]), np.array([0, 0, 500, 2000, 2000.0]), 2000)
    assert curve.invert(np.array([-0.1, 0, 0.25, 0.625, 1, 1.1])) == pytest.approx([3, 3, 8, 10, 12, 12])
    assert curve(np.array([26.0])) == 0


def test_one_turbines_curve_is_scaled_to_the_farm():
    speed, power = np.array([3, 12.0]), np.array([0, 2000.0])
    assert curves.given_curve(speed, power, 20_000)(np.array([12.0, 15.0])) == pytest.approx([1, 1])
    assert curves.given_curve(speed, power, 2500)(np.array([12.0])) == pytest.approx(0.8)


def test_a_learnt_curve_finds_the_true_one():
    speed = np.random.default_rng(0).uniform(0, 16, 20_000)
    learnt = curves.learnt_curve(speed, curves.generic_curve()(1.4 * speed), curves.generic_curve())
    grid = np.arange(1.0, 15)
    assert learnt(grid) == pytest.approx(curves.generic_curve()(1.4 * grid), abs=0.02)


@given(st.lists(st.tuples(st.floats(0, 60), st.floats(0, 1)), min_size=1))
def test_a_learnt_curve_rises_within_bounds(pairs):
    share = curves.learnt_curve(*np.array(pairs).T, curves.generic_curve()).share
    assert (np.diff(share) >= 0).all()
    assert share[0] >= 0
    assert share[-1] <= 1 + 1e-6


def test_mos_recovers_known_coefficients():
    random = np.random.default_rng(0)
    nwp, turn = random.uniform(2, 15, 20_000), random.uniform(0, 2 * np.pi, 20_000)
    speed = nwp * (1.2 + 0.1 * np.cos(turn) - 0.2 * np.sin(turn))
    assert fit_mos(nwp, np.sin(turn), np.cos(turn), speed) == pytest.approx([1.2, 0.1, -0.2], abs=1e-3)
