import msgpack
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gustline.methods.online import storage
from gustline.methods.online.evidence import Record, Site, bridge, latest
from gustline.methods.online.ledger import LEAST_PATIENCE_H, Ledger
from gustline.methods.online.neighbours import nearest_sites


@given(st.lists(st.tuples(*[st.integers(0, 6)] * 3), min_size=1, max_size=40))
def test_each_hour_comes_from_the_newest_run_known(rows):
    record = Record.of(*np.array(rows).T, {"number": np.arange(len(rows))})
    found = record.take("number", record.rows(np.arange(7), np.arange(-2, 3)))
    for (issue, column), number in np.ndenumerate(found):
        hour = issue + column - 2
        usable = [(run, known, n) for n, (valid, known, run) in enumerate(rows) if valid == hour and known <= issue]
        assert number == max(usable)[2] if usable else np.isnan(number)


def test_three_hourly_values_are_bridged_but_long_holes_and_ends_are_not():
    values = np.array([[np.nan, 3, np.nan, np.nan, 6, *[np.nan] * 6, 1]])
    np.testing.assert_array_equal(bridge(values)[0], [np.nan, 3, 4, 5, 6, *[np.nan] * 6, 1])


def test_the_latest_value_and_its_age():
    values, age = latest(np.array([[np.nan, 5, np.nan, 7], [np.nan] * 4]), 3)
    np.testing.assert_array_equal(values, [[5, 5, 7], [np.nan] * 3])
    assert list(age) == [1, 4]


def test_the_ledger_does_not_grow_while_measurements_fail_to_come():
    ledger = Ledger()
    ledger.open(np.arange(5000), 12, Record.empty(), np.empty(0))
    assert len(ledger.hours) == LEAST_PATIENCE_H + 12


def test_the_ledger_waits_longer_for_a_site_that_reports_monthly():
    hours, ledger = np.arange(1, 1441), Ledger()
    monthly = Record(hours, np.where(hours <= 720, 720, 1440), hours, {})
    ledger.adapt_patience(monthly, at=720)
    assert len(ledger.open(np.arange(720, 1441), 1, monthly, np.ones(1440)).timetable.slots) == 720


def test_neighbours_are_near_and_of_the_same_kind():
    places = {"a": (0, 179.9), "b": (0, -179.9), "c": (1, 179.9), "far": (30, 0)}
    sites = [Site(name, latitude=north, longitude=east) for name, (north, east) in places.items()]
    found = nearest_sites([*sites, Site("sun", "solar", latitude=0, longitude=179.9), Site("x"), Site("y")], 8)
    assert (found["a"], found["far"], found["x"]) == (["b", "c"], [], ["y"])


def test_stored_state_can_name_only_our_own_dataclasses():
    with pytest.raises(ValueError, match="cannot be part of stored state"):
        storage.restore(msgpack.packb({"@class": ("fractions", "Fraction")}))
