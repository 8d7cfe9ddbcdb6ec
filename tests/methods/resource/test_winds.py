import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gustline.methods.angles import direction_of, mean_direction, turn
from gustline.methods.resource.scores import peirce, scores, scores_by_sector
from gustline.methods.resource.winds import Wind, circular_correlation, likeness


def wind(speeds, directions):
    return Wind(np.array(speeds, float), np.array(directions, float))


def test_c1_to_c3_by_hand():
    # Each hour is 20 %. The first agrees; then another class, another sector, a calm elsewhere, and a calm for a gale.
    measured = wind([5, 5, 10, 1, 13], [355, 40, 80, 120, 200])
    modelled = wind([8, 10, 10, 2, 2], [5, 40, 100, 300, 200])
    found = likeness(modelled, measured)
    assert found["c1"] == pytest.approx(100 - 8 * 20 / 2)
    assert found["c2"] == pytest.approx(100 - 3 * 20 / 2)  # 80° and 200° lose an hour, and 100° gains one
    assert found["c3"] == pytest.approx(100 - 4 * 20 / 2)  # 1, 2, 1, 1 hours against 2, 1, 2, 0


def test_c4_by_hand_across_north():
    # About their means of 0° and 90° the sines are (-1, -½, ½, 1) and (-½, -1, 1, ½): 2 / 2.5.
    assert circular_correlation(np.array([270, 330, 30, 90]), np.array([60, 0, 180, 120])) == pytest.approx(0.8)


def test_without_measured_directions_only_c3_is_told():
    found = likeness(wind([5, 5], [0, 90]), wind([5, 10], [np.nan, np.nan]))
    assert found["c3"] == 50
    assert np.isnan([found["c1"], found["c2"], found["c4"]]).all()


def test_the_first_sector_is_centred_on_north():
    assert list(wind([1] * 7, [349.9, 350, 0, 360, 9.9, 10, np.nan]).sector) == [17, 0, 0, 0, 0, 1, -1]


def test_a_west_wind_blows_east():
    west = wind([4], [270])
    assert (west.u_ms[0], west.v_ms[0]) == pytest.approx((4, 0))
    assert mean_direction(np.array([340, 10])) == pytest.approx(355)


@given(st.floats(0, 360), st.floats(-179, 179))
def test_a_turn_is_recovered_wherever_it_starts(start, angle):
    turned = wind([3], [(start + angle) % 360])
    assert turn(direction_of(turned.u_ms, turned.v_ms), np.array([start])) == pytest.approx(angle, abs=1e-6)


def test_peirce_by_hand():
    happened = np.array([1, 1, 1, 1, 0, 0, 0, 0, 0], bool)
    called = np.array([1, 1, 1, 0, 1, 0, 0, 0, 0], bool)
    assert peirce(called, happened) == pytest.approx((3 / 4 - 1 / 5, 1 / 5))
    assert np.isnan(peirce(called, np.zeros(9, bool))[0])


def test_scores_by_hand():
    modelled, measured = wind([3, 6, 8, 15], [180, 10, 350, 90]), wind([2, 5, 11, 14], [0, 350, 0, 90])
    speed, power, direction = scores(modelled, measured)
    assert [speed[name] for name in ("bias", "mae", "rmse", "kendall")] == pytest.approx([0, 1.5, np.sqrt(3), 1])
    assert [speed[f"peirce_{limit}"] for limit in (3, 9, 12)] == [1, 0.5, 1]
    assert power["peirce_12"] == 0.5  # 11 m/s is full power too
    # The calm is left out, and the others are 20°, -10° and 0°.
    assert [direction[name] for name in ("sample_size", "bias", "mae")] == pytest.approx([3, 10 / 3, 10])
    north = scores_by_sector(modelled, measured)[0]
    assert (north["sample_size"], north["direction_rmse_deg"]) == pytest.approx((3, np.sqrt(250)))
