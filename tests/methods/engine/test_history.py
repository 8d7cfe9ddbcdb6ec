import msgpack
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gustline.methods.engine import storage
from gustline.methods.engine.grid import LeadBands, Pairs
from gustline.methods.engine.history import History, Record, Site
from gustline.methods.engine.loop import Engine
from gustline.methods.engine.neighbours import LEAST_CORRELATION, most_correlated, nearest_sites
from gustline.methods.engine.pending import LEAST_PATIENCE_H, Pending
from gustline.methods.features.recent import latest
from gustline.methods.features.weather import bridge
from support.learning import single_leads


@given(st.lists(st.tuples(*[st.integers(0, 6)] * 3), min_size=1, max_size=40))
def test_each_hour_comes_from_the_newest_run_known(rows):
    record = Record.of(*np.array(rows).T, {"number": np.arange(len(rows))})
    found = record.take("number", record.rows(np.arange(7)[:, None], np.arange(7)[:, None] + np.arange(-2, 3)))
    for (issue, column), number in np.ndenumerate(found):
        hour = issue + column - 2
        usable = [(run, known, n) for n, (valid, known, run) in enumerate(rows) if valid == hour and known <= issue]
        assert number == max(usable)[2] if usable else np.isnan(number)


def test_three_hourly_values_are_bridged_but_long_holes_and_ends_are_not():
    values = np.array([np.nan, 3, np.nan, np.nan, 6, *[np.nan] * 6, 1])
    np.testing.assert_array_equal(bridge(values), [np.nan, 3, 4, 5, 6, *[np.nan] * 6, 1])


def test_the_latest_value_and_its_age():
    values, age = latest(np.array([[np.nan, 5, np.nan, 7], [np.nan] * 4]), 3)
    np.testing.assert_array_equal(values, [[5, 5, 7], [np.nan] * 3])
    assert list(age) == [1, 4]


def test_pending_forecasts_do_not_pile_up_while_measurements_fail_to_come():
    pending, issues = Pending(), np.arange(5000)
    pending.advance(issues, Pairs.grid(issues, np.arange(1, 13), 1), single_leads(12), Record.empty(), np.empty(0))
    assert len(np.unique(pending.valid)) == LEAST_PATIENCE_H + 12


def test_forecasts_wait_longer_at_a_site_that_reports_monthly():
    hours, issues, pending = np.arange(1, 1441), np.arange(720, 1441), Pending()
    monthly = Record(hours, np.where(hours <= 720, 720, 1440), hours, {"power_kw": np.ones(1440)})
    pending.adapt_patience(History(Site("a"), monthly), "power_kw", at=720)
    batch = pending.advance(issues, Pairs.grid(issues, np.array([1]), 1), single_leads(), monthly, np.ones(1440))
    assert len(batch.feedback.rows) == 720


@pytest.mark.parametrize("per_hour", [1, 2, 4])
def test_each_band_learns_an_outcome_at_most_once_and_at_all_its_leads_and_times_of_day(per_hour):
    bands, issues = LeadBands.widening(per_hour), 470_000 * per_hour + np.arange(5000 * per_hour)
    pairs = bands.learnt_from(issues)
    band = bands.of(pairs.lead)
    assert len(set(zip(band, pairs.valid, strict=True))) == len(pairs)
    assert np.bincount(band) * bands.strides == pytest.approx(len(issues), rel=0.02)
    assert set(pairs.lead) == set(range(1, 360 * per_hour + 1))
    assert all(len(set(pairs.valid[band == each] % (24 * per_hour))) == 24 * per_hour for each in range(len(bands)))
    some = Pairs.grid(issues[:50], np.arange(1, 360 * per_hour + 1), per_hour)
    assert bands.learns_from(some).sum() == (pairs.issue < issues[50]).sum()


def test_a_step_is_its_own_measurement_or_else_the_hours_mean():
    hours = Record.of(np.array([1, 2]), np.array([4, 8]), np.array([1, 2]), {"power_kw": np.array([10, 20])})
    quarters = Record.of(np.array([6, 9]), np.array([6, 9]), np.zeros(2), {"power_kw": np.array([25, 31])})
    measured = History(Site("a"), hours, finer=quarters, per_hour=4).measured(0, 9)
    assert list(measured.take("power_kw", measured.rows(9, np.arange(4, 10)))) == [10, 20, 25, 20, 20, 31]
    np.testing.assert_array_equal(
        measured.take("power_kw", measured.rows(7, np.arange(4, 8))), [10, np.nan, 25, np.nan]
    )


def test_correlated_sites_are_ranked_as_pandas_ranks_them():
    random = np.random.default_rng(0)
    series = np.array([1, 0.2, 0.9, -1, 0.5, 3])[:, None] * random.normal(size=900) + random.normal(size=(6, 900))
    series[random.random(series.shape) < 0.2] = np.nan
    series[5, 100:] = np.nan  # too short to tell
    peer = pd.DataFrame(series.T).corr(min_periods=168)[0].drop(0)
    assert list(most_correlated(series, np.array([0]), 8)[0]) == list(
        peer[peer >= LEAST_CORRELATION].sort_values().index[::-1]
    )


def test_neighbours_are_near_and_of_the_same_kind():
    places = {"a": (0, 179.9), "b": (0, -179.9), "c": (1, 179.9), "far": (30, 0)}
    sites = [Site(name, latitude=north, longitude=east) for name, (north, east) in places.items()]
    found = nearest_sites([*sites, Site("sun", "solar", latitude=0, longitude=179.9), Site("x"), Site("y")], 8)
    assert (found["a"], found["far"], found.get("x")) == (["b", "c"], [], None)


@pytest.mark.parametrize("fields", [{"@class": ("fractions", "Fraction")}, {"@array": ((1,), "|O", 0)}])
def test_stored_state_can_hold_only_numbers_and_our_own_dataclasses(fields):
    outline = msgpack.packb(fields)
    with pytest.raises(ValueError, match="cannot be part of stored state"):
        storage.restore(len(outline).to_bytes(8) + outline + bytes(16))


def test_stored_arrays_of_any_form_come_back_equal_and_apart():
    table = np.arange(12.0).reshape(3, 4)
    arrays = (np.array([True, False, True]), table.T, table[:, 1], np.empty((0, 3)), np.array(7, np.int16), table)
    restored = storage.restore(storage.dump(Engine(arrays, 0))).forecaster
    restored[-1][:] += 1
    for found, expected in zip(restored, (*arrays[:-1], table + 1), strict=True):
        np.testing.assert_array_equal(found, expected, strict=True)
        assert found.flags.aligned
