import numpy as np
import pytest

from gustline.methods.angles import direction_of, sector_of, sin_and_cos


def test_a_wind_blowing_to_the_southwest_comes_from_the_northeast():
    u, v = np.array([-3.0, 0.0, np.nan]), np.array([-4.0, 0.0, 1.0])
    assert direction_of(u, v)[0] == pytest.approx(36.87, abs=0.01)
    assert np.array(sin_and_cos(u, v)) == pytest.approx(np.array([[0.6, 0, 0], [0.8, 0, 0]]))


def test_the_first_sector_lies_across_north():
    assert sector_of(np.array([344.9, 345, 360, 14.9, 15, np.nan]), 30).tolist() == [11, 0, 0, 0, 1, -1]
