"""What counts as current. The results are written by hand, since only their runs, sites and times matter."""

import pyarrow as pa
import pytest

from gustline.errors import GustlineError
from gustline.warehouse.runs import start_run
from gustline.warehouse.tables import quality
from gustline_jobs.exports.scenarios import wide_scenarios
from gustline_jobs.shared.sites import sites_with_power_forecasts
from support.results import issue, take_back
from support.sandbox import END, HOUR


@pytest.fixture
def warehouse(empty):
    """The sites `kept` and `gone`, from loads 1 and 2."""
    empty.load(sites="site_id,kind\nkept,wind\n").load(sites="site_id,kind\ngone,wind\n")
    with empty.open() as warehouse:
        yield warehouse


def sites_in(warehouse, mart):
    return warehouse.value(f"select list(distinct site_id order by site_id) from marts.{mart}")


def test_a_withdrawn_site_is_not_forecast_announced_or_diagnosed_any_more(warehouse):
    issue(warehouse, END, ["kept", "gone"])
    with start_run(warehouse, "diagnose", "study", {}) as run:
        run.write(quality.diagnoses, pa.table({"site_id": ["kept", "gone"]}), diagnosis="wrong_unit")
    assert sites_in(warehouse, "latest_forecasts") == sites_in(warehouse, "diagnoses") == ["gone", "kept"]
    take_back(warehouse, 2)
    assert sites_in(warehouse, "latest_forecasts") == sites_in(warehouse, "diagnoses") == ["kept"]
    assert sites_with_power_forecasts(warehouse, (), "blend") == ["kept"]
    assert sites_in(warehouse, "forecasts") == ["gone", "kept"]


def test_a_variable_that_is_no_longer_forecast_leaves_the_latest_forecasts(warehouse):
    issue(warehouse, END - HOUR, ["kept", "gone"], ["power_kw", "wind_speed_ms"])
    issue(warehouse, END, ["kept"], ["wind_speed_ms"])
    issue(warehouse, END + HOUR, ["kept"], mode="backtest")
    rows = warehouse.rows("select site_id, variable, issued_at from marts.latest_forecasts order by all")
    assert [tuple(row.values()) for row in rows] == [
        ("gone", "power_kw", END - HOUR),
        ("gone", "wind_speed_ms", END - HOUR),
        ("kept", "wind_speed_ms", END),
    ]


def test_old_scenarios_are_not_exported_as_the_latest(warehouse):
    issue(warehouse, END - HOUR, ["kept"], with_scenario=True)
    assert wide_scenarios(warehouse, None, None, "blend", None)["issued_at"].to_pylist() == [END - HOUR]
    issue(warehouse, END, ["kept"])
    with pytest.raises(GustlineError, match="--at 2024-03-09T23:00Z"):
        wide_scenarios(warehouse, None, None, "blend", None)
    assert len(wide_scenarios(warehouse, None, None, "blend", "2024-03-09T23:00Z")) == 1
