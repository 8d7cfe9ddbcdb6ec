import numpy as np
import pandas as pd
import pytest

from gustline.errors import GustlineError
from gustline_jobs.demo.wind import wind_fleet
from gustline_jobs.forecasting import task
from support.sandbox import DAY, DAYS, END, HOUR

pytestmark = pytest.mark.slow

KEY = "site_id, variable, model, issued_at, valid_at"


def forecasts(space, where="true"):
    return space.sql(f"select {KEY}, value from forecasts where {where} order by {KEY}")


def assert_same(one, other):
    assert len(one)
    pd.testing.assert_frame_equal(one, other, atol=0.01, rtol=0)


def test_live_with_only_the_past_equals_a_backtest_with_all_of_it(fleet, empty):
    issues = pd.to_datetime(["2024-02-29 22:00", "2024-03-01 00:00", "2024-03-01 05:00"], utc=True)
    tables, known = wind_fleet(END, DAYS), END - 100 * DAY
    empty.load(sites=tables.pop("sites"))
    for issue in issues:
        news = {kind: rows[(rows.available_at > known) & (rows.available_at <= issue)] for kind, rows in tables.items()}
        empty.load(**{kind: rows for kind, rows in news.items() if len(rows)})
        empty.forecast(issue, all_models=True)
        known = issue
    fleet.backtest(issues[0] - 5 * HOUR, issues[-1], all_models=True)
    replayed = forecasts(fleet)
    assert_same(forecasts(empty), replayed[replayed.issued_at.isin(issues)].reset_index(drop=True))


def test_saved_state_is_only_a_cache_and_a_backdated_load_outdates_it(fleet):
    for hours in (30, 20, 10):
        fleet.forecast(END - hours * HOUR)
    fleet.load(observations=f"site_id,valid_at,power_kw\nsimulated-coast,{END - 15 * HOUR},1234\n")
    resumed = forecasts(fleet, f"run_id = {fleet.forecast(END)}")
    with fleet.open() as warehouse:
        warehouse.execute("delete from results.states")
        warehouse.commit()
    assert_same(resumed, forecasts(fleet, f"run_id = {fleet.forecast(END)}"))


def test_a_live_day_resumes_from_whole_states_and_keeps_few(fleet, monkeypatch):
    site, folder = ["simulated-moor"], fleet.folder.states
    for hours in range(21, 25):
        fleet.forecast(END + hours * HOUR, sites=site)
    monkeypatch.setattr(task, "_new_engine", None)  # so that learning anew would fail
    first = forecasts(fleet, f"run_id = {fleet.forecast(END + 25 * HOUR, sites=site)}")
    kept = fleet.sql("select file from results.states order by issued_at").file
    assert len(kept) == 5  # the first of this month, of the last and of yesterday, and the last two
    assert {file.name for file in folder.iterdir()} == set(kept)
    (folder / kept[3]).write_bytes((folder / kept[3]).read_bytes()[:-9] + bytes(9))
    assert_same(first, forecasts(fleet, f"run_id = {fleet.forecast(END + 25 * HOUR, sites=site)}"))
    explained = fleet.sql("select distinct issued_at from filter_coefficients order by 1").issued_at
    assert list(explained) == [END + 21 * HOUR, END + 24 * HOUR]


def test_neither_the_choice_of_sites_nor_of_issues_nor_of_workers_matters(fleet):
    chosen = "site_id = 'simulated-moor' and hour(issued_at) = 6"
    fleet.backtest("2024-03-03 06:00", "2024-03-05 06:00", every="24h", sites=["simulated-moor"], horizon=48)
    alone = forecasts(fleet)
    fleet.folder.settings.write_text("[compute]\nworkers = 2\n")
    fleet.run("backtest", "--from", "2024-03-03", "--to", "2024-03-06", "--horizon", "48")
    assert_same(alone, forecasts(fleet, chosen))
    assert fleet.value("select count(distinct run_id) from forecasts") == 1
    assert fleet.value("select count(distinct run_id) from results.forecasts") == 2


def test_an_issue_after_the_hour_uses_what_came_in_between(fleet):
    fleet.load(
        observations=f"site_id,valid_at,available_at,power_kw\nsimulated-coast,{END + HOUR},{END + 1.1 * HOUR},777\n"
    )
    for minutes in (5, 10):
        fleet.forecast(END + HOUR + pd.Timedelta(minutes=minutes), sites=["simulated-coast"], horizon=1)
    rows = forecasts(fleet, "model = 'persistence'")
    assert list(rows.value.round() == 777) == [False, True]
    assert list(rows.valid_at) == [END + 2 * HOUR] * 2


def test_each_site_gets_the_models_that_its_data_allow_and_says_what_they_rest_on(fleet):
    fleet.forecast(END)
    models = forecasts(fleet).groupby(["site_id", "variable"]).model.agg(set)
    references = {"blend", "nwp", "mos", "persistence"}
    assert models["simulated-ridge", "power_kw"] == references | {"a1", "a2", "a3"}
    assert models["simulated-ridge", "wind_speed_ms"] == references | {"kalman"}
    assert models["simulated-coast", "power_kw"] == references | {"a2", "a3"}
    assert models["simulated-coast", "wind_speed_ms"] == {"blend", "nwp"}
    weights = fleet.sql("select sum(weight) as total from model_weights group by site_id, variable, model, horizon_h")
    assert weights.total.to_numpy() == pytest.approx(1, abs=1e-4)
    assert fleet.value("select count(*) from filter_coefficients where model = 'a2_order3_directional'") == 36

    basis = "select distinct measurements, has_nwp from latest_forecasts where site_id = 'simulated-ridge'"
    for later, expected in ((0 * HOUR, ["fresh", True]), (9 * HOUR, ["stale", True]), (9 * DAY, ["none", False])):
        fleet.forecast(END + later)
        assert fleet.sql(basis).to_numpy().tolist() == [expected]


def test_a_given_curve_serves_a_site_with_no_history(fleet):
    fleet.load(
        sites="site_id,kind\nnew,wind\nsilent,wind\n",
        power_curve="site_id,wind_speed_ms,power_kw\nnew,4,0\nnew,12,2000\nnew,25,2000\n",
        nwp=f"site_id,nwp_model,run_at,valid_at,wind_speed_ms\nnew,m,{END - DAY},{END + HOUR},6\n",
    )
    done = fleet.run("forecast", "--at", END, "--site", "new", "--site", "silent")
    assert "Warning: silent: No forecast" in done.stderr
    assert list(forecasts(fleet, "variable = 'power_kw'").value) == [500, 500]


def test_a_warning_about_many_sites_is_told_once_and_kept_for_each(fleet):
    names = [f"silent{number}" for number in range(7)]
    fleet.load(sites="site_id,kind\n" + "".join(f"{name},wind\n" for name in names))
    done = fleet.run("forecast", "--at", END, *(f"--site={name}" for name in ("simulated-ridge", *names)))
    assert done.stderr.count("No forecast") == 1
    assert "Warning: silent0, silent1, silent2, silent3, silent4 and 2 more: No forecast" in done.stderr
    assert (
        list(fleet.sql("select site_id from run_notes where message like 'No forecast%' order by 1").site_id) == names
    )


def test_a_run_that_lacks_data_says_so(fleet, recwarn):
    def said(start):
        recwarn.clear()
        fleet.backtest(start, start + 2 * HOUR, sites="simulated-moor", horizon=2)
        return " ".join(str(warning.message) for warning in recwarn if warning.category is UserWarning)

    assert "scored at simulated-moor: scoring starts after 240" in said(END - (DAYS - 3) * DAY)
    assert said(END - DAY) == ""
    late = said(END + 5 * DAY)
    assert all(cause in late for cause in ("No NWP covers", "over a day old", "the measurements end before"))


def test_a_fault_at_one_site_costs_the_others_nothing(fleet, monkeypatch):
    sound = task._new_engine
    monkeypatch.setattr(task, "_new_engine", lambda each: 1 / 0 if "moor" in each.history.site.site_id else sound(each))
    with pytest.warns(UserWarning, match="simulated-moor: ZeroDivisionError"):
        fleet.forecast(END)
    assert set(forecasts(fleet).site_id) == {"simulated-coast", "simulated-ridge"}
    assert "ZeroDivisionError" in fleet.value("select message from run_notes where level = 'error'")


def test_scores_agree_with_pandas_on_the_same_hours(fleet):
    fleet.backtest(END - DAYS * DAY, END, sites=["simulated-moor"], horizon=2, all_models=True)
    where = "where variable = 'power_kw' and horizon_h = 2"
    issued = fleet.sql(f"from forecasts {where} and not is_warm_up")
    observed = fleet.sql("from observations_hourly where site_id = 'simulated-moor'").set_index("valid_at").power_kw
    errors = issued.pivot(index="valid_at", columns="model", values="value").sub(observed, axis=0)
    skill = fleet.sql(f"from skill {where}").set_index("model")
    errors = errors[skill.index[skill.is_common_sample]].dropna()
    rmse, blend = np.sqrt((errors**2).mean()), skill.loc["blend"]
    assert skill.rmse[rmse.index].to_numpy() == pytest.approx(rmse.to_numpy(), rel=1e-5)
    assert blend.sample_size == len(errors) > 400
    assert blend.bias_pct == pytest.approx(errors.blend.mean() / 120, abs=1e-4)
    assert blend.within_tight_pct == pytest.approx(100 * (errors.blend.abs() <= 1800).mean())
    assert blend.gain_over_mos_pct == pytest.approx(100 * (1 - rmse.blend / rmse.mos), abs=1e-3)
    worst = rmse.filter(like="a2_order").max()
    assert skill.gain_over_worst_member_pct["a2"] == pytest.approx(100 * (1 - rmse.a2 / worst), abs=1e-3)
    totals = {
        fleet.value(f"select sum(sample_size) from {mart} where model = 'blend'")
        for mart in ("skill", "skill_by_month", "skill_by_sector")
    }
    assert len(totals) == 1
    gain = fleet.sql(f"from skill_gains {where} and model = 'blend' and reference = 'persistence'").iloc[0]
    assert 0 < gain.low_pct < gain.gain_pct < gain.high_pct
    assert gain.p_value < 0.01

    again = fleet.score()
    pd.testing.assert_frame_equal(
        fleet.sql(f"from skill {where}").set_index("model"), skill.assign(run_id=np.int32(again)), check_like=True
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"start": "yesterday"}, "'yesterday' is not a time"),
        ({"start": "2024-03-09"}, "would end .* before it starts"),
        ({"every": "90m"}, "not a whole number of minutes, hours or days"),
        ({"every": "15min"}, "do not fit a step of 60"),
        ({"step": "10min"}, "must be 15min, 30min or 60min"),
        ({"horizon": 361}, "from 1 to 360"),
        ({"sites": ["simulated-more"]}, "did you mean simulated-moor"),
        ({"start": "2001-01-01", "end": "2001-01-02"}, "No site could be forecast"),
    ],
)
def test_a_bad_request_names_its_cause(fleet, options, message):
    with pytest.raises(GustlineError, match=message):
        fleet.backtest(**{"start": "2024-03-01", "end": "2024-03-02"} | options)
    assert fleet.value("select count(*) from results.forecasts") == 0


def test_an_issue_made_again_keeps_its_reach_and_none_lies_in_the_future(fleet):
    for horizon in (20, None):
        fleet.forecast(END, sites=["simulated-coast"], horizon=horizon, quantiles=())
    assert fleet.sql("select max(run_id), max(horizon_h) from latest_forecasts").iloc[0].tolist() == [2, 20]
    with pytest.raises(GustlineError, match="in the future"):
        fleet.forecast(pd.Timestamp.now("UTC") + 2 * HOUR)
