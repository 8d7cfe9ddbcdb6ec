import numpy as np
import pandas as pd
import pytest

from gustline.errors import GustlineError
from gustline.methods.angles import turn
from gustline.methods.resource.extension import quality_codes
from gustline.methods.resource.predictors import Design, hour_groups, month_groups, offered, thinning
from gustline.methods.resource.reference import DIRECTION, SPEED, Node, rebuilt
from gustline.methods.resource.winds import Wind

TIMES = pd.date_range("2020-01-01", periods=24 * 40, freq="h", tz="UTC")


def level(height_m, speeds, directions=270.0, times=TIMES):
    return {(SPEED, height_m): pd.Series(speeds, times), (DIRECTION, height_m): pd.Series(directions, times)}


def test_the_nearest_level_is_the_wind_and_the_others_are_predictors():
    node = Node.from_fields("a", level(10, 3.0) | level(100, 7.0) | level(250, 9.0), 80)
    assert (node.height_m, node.wind.speed_ms[0]) == (100, 7)
    assert (node.others["wind_speed_ms_10m"][0], node.others["u_ms_250m"][0]) == pytest.approx((3, 9))


def test_a_coarse_step_is_interpolated_through_north_but_a_gap_is_not():
    times = TIMES[::6].delete(10)
    node = Node.from_fields("a", level(50, np.resize([3.0, 9], 159), np.resize([350.0, 10], 159), times), 50)
    assert (node.step_h, list(node.wind.speed_ms[:4])) == (6, [3, 4, 5, 6])
    assert turn(node.wind.direction_deg[3], 0) == pytest.approx(0, abs=1e-5)
    assert list(np.flatnonzero(np.isnan(node.wind.speed_ms))) == list(range(55, 66))


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        (level(50, 5.0, times=TIMES[::24]), "step of 24 hours"),
        ({(SPEED, 50): pd.Series(5.0, TIMES)}, "no wind speed with a direction"),
        (level(50, 5.0, times=TIMES.insert(0, pd.Timestamp("1800-01-01", tz="UTC"))), "over 100 years"),
    ],
)
def test_an_unusable_node_is_named(fields, message):
    with pytest.raises(GustlineError, match=message):
        Node.from_fields("a", fields, 50)


def test_a_missing_hour_is_rebuilt_from_three_days_each_side():
    wind = Wind(np.full(len(TIMES), 50.0), np.full(len(TIMES), 180.0))
    around = 125 + 24 * np.array([-3, -2, -1, 1, 2, 3])
    wind[around] = Wind(np.arange(1, 7), np.resize([340, 0], 6))
    wind[np.r_[125, 300:700]] = Wind.missing(401)
    whole = rebuilt(wind, TIMES)
    assert (whole.speed_ms[125], whole.direction_deg[125]) == pytest.approx((3.5, 350))
    assert (whole.speed_ms[500], whole.direction_deg[500]) == pytest.approx((50, 180))


def test_each_code():
    reference = Wind(np.array([5, 5, 5, np.nan, np.nan]), np.array([9, 9, np.nan, 9, np.nan]))
    codes = quality_codes(reference, np.array([True, False, False, False, False]))
    assert list(codes["estimate"]) == ["e", "b", "r", "r", "r"]
    assert list(codes["reference"]) == ["b", "b", "br", "br", "r"]


def test_a_field_missing_during_the_campaign_is_left_out_and_regimes_are_groups():
    speeds = 5 + np.random.default_rng(0).random(len(TIMES))
    extras = {"humidity": pd.Series(speeds[48:], TIMES[:-48]), "tke": pd.Series(speeds[::-1], TIMES)}
    extras["regime"] = pd.Series(TIMES.day % 3, TIMES)
    node = Node.from_fields("a", level(50, speeds) | {(name, None): rows for name, rows in extras.items()}, 50)
    rows, sparse = offered(node, TIMES[-100:])
    assert (sparse, len(rows)) == (["humidity"], len(TIMES))
    design = Design(rows, speeds)
    assert {"tke", "component_1"} <= set(design.names)
    assert "sqrt_tke" not in design.names
    assert list(design(rows).groups[:, -1]) == list(TIMES.day % 3)


def test_a_row_number_or_a_year_is_no_predictor():
    extras = {"row": np.arange(len(TIMES)), "age": 2 - TIMES.month, "day": TIMES.day}
    fields = level(50, 5.0) | {(name, None): pd.Series(values, TIMES) for name, values in extras.items()}
    assert offered(Node.from_fields("a", fields, 50), TIMES)[1] == ["row", "age"]


def test_near_copies_become_at_most_five_uncorrelated_components():
    random = np.random.default_rng(0)
    first = random.standard_normal((2000, 2))
    columns = np.hstack([first, first[:, :1] + 0.1 * random.standard_normal((2000, 7))])
    standard = (columns - columns.mean(0)) / columns.std(0, ddof=1)
    mixing, kept = thinning(standard)
    assert kept == [0, 1]
    assert np.cov((standard @ mixing)[:, 2:].T) == pytest.approx(np.eye(5), abs=1e-9)


def test_groups_of_hours_and_months():
    hour = TIMES.hour.to_numpy()
    assert list(np.flatnonzero(hour_groups(hour, 1.0 * ((hour > 20) | (hour < 5))))) == [0, 1, 2, 3, 4, 21, 22, 23]
    hours_by_month = np.array([700, 700, 30, 0, 0, 0, 700, 700, 700, 700, 700, 700])
    assert list(month_groups(hours_by_month)) == [0, 0, 0, 0, 2, 2, 2, 2, 3, 3, 3, 0]
