from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gustline.methods.online import storage
from gustline.methods.online.engine import Engine
from gustline.methods.online.evidence import Evidence, Record
from gustline.methods.wind.forecaster import WindForecaster
from support.learning import CAPACITY_KW, START, joined, simulated_site

DAYS, HORIZON = 30, 6
LAST = START + 24 * DAYS - 1
SITE = replace(simulated_site(DAYS), neighbours=(simulated_site(DAYS, 1, "b"),))
VARIABLES = ("power_kw", "wind_speed_ms")


def start(evidence, first=START):
    return Engine(WindForecaster.start(evidence, HORIZON), first)


def forecasts(evidence, variable="power_kw"):
    return joined(list(start(evidence).run(evidence, LAST)), variable)


def roughened(evidence, seed):
    """With gaps, late and wild measurements, corrections, and missing or late runs."""
    random, measured, nwp = np.random.default_rng(seed), evidence.measured, evidence.nwp[0]
    rows = np.flatnonzero(np.repeat(random.random(DAYS * 3) > 0.25, 8))
    rows = np.r_[rows, random.choice(rows, 40)]
    wild = np.where(random.random(len(rows)) < 0.02, random.uniform(0, 4, len(rows)), 1)
    known = measured.known[rows] + random.choice([0, 0, 0, 1, 5, 100], len(rows))
    columns = {name: values[rows] * wild for name, values in measured.columns.items()}
    run = (nwp.run - START) // 12
    late = replace(nwp, known=nwp.known + random.choice([0, 0, 20], DAYS * 2)[run])
    return replace(
        evidence,
        measured=Record.of(measured.valid[rows], known, measured.run[rows], columns),
        nwp=(late.where((random.random(DAYS * 2) > 0.4)[run]),),
    )


def rmse(forecast, variable="power_kw", since=400):
    truth = SITE.measured.columns[variable]
    errors = [forecast[since : -h - 1, h] - truth[since + h + 1 :] for h in range(HORIZON)]
    return np.sqrt(np.nanmean(np.concatenate(errors) ** 2))


@pytest.mark.parametrize("variable", VARIABLES)
def test_blend_beats_its_references_and_the_filters_beat_a_biased_nwp(variable):
    scores = {name: rmse(values, variable) for name, values in forecasts(SITE, variable).items()}
    assert scores["blend"] < 0.97 * min(scores["nwp"], scores["mos"], scores["persistence"])
    assert all(scores[name] < scores["nwp"] for name in {"kalman", "a1", "a2", "a3"} & scores.keys())


@settings(max_examples=5)
@given(st.integers(0, 999), st.lists(st.integers(START, LAST - 1), min_size=1, max_size=6, unique=True))
def test_stopping_and_restoring_anywhere_changes_no_forecast(seed, stops):
    evidence = roughened(SITE, seed)
    engine, stretches = start(evidence), []
    for stop in [*sorted(stops), LAST]:
        stretches += engine.run(evidence, stop)
        engine = storage.restore(storage.dump(engine))
    for variable in VARIABLES:
        for name, values in forecasts(evidence, variable).items():
            np.testing.assert_allclose(joined(stretches, variable)[name], values, atol=1e-3, err_msg=name)


@settings(max_examples=5)
@given(st.integers(0, 999), st.integers(START + 30, LAST - 30))
def test_what_is_known_later_cannot_reach_a_forecast(seed, cut):
    def other_future(evidence):
        measured, *nwp = (
            replace(each, columns={k: np.where(each.known > cut, v / 2 + 1, v) for k, v in each.columns.items()})
            for each in (evidence.measured, *evidence.nwp)
        )
        return Evidence(evidence.site, measured, tuple(nwp), tuple(map(other_future, evidence.neighbours)))

    evidence, known = roughened(SITE, seed), cut - START + 1
    straight, changed = forecasts(evidence), forecasts(other_future(evidence))
    for name in straight.keys() & changed.keys():
        np.testing.assert_array_equal(straight[name][:known], changed[name][:known], err_msg=name)
    assert not np.allclose(straight["blend"][known:], changed["blend"][known:], equal_nan=True)


@settings(max_examples=8)
@given(st.integers(0, 999))
def test_rough_data_leave_blend_present_in_bounds_and_explained(seed):
    evidence = roughened(SITE, seed)
    stretches = list(start(evidence).run(evidence, LAST))
    power = joined(stretches, "power_kw")
    assert not np.isnan(power["blend"][72:]).any()
    for name, values in power.items():
        assert not ((values < 0) | (values > CAPACITY_KW * 1.00001)).any(), name
    issued = stretches[-1][1][1]
    weights, models = issued.weights["blend"], issued.models | issued.members
    members = np.dstack([models[name] for name in weights.parts])
    assert np.nanmin(weights.values) >= 0
    assert np.nansum(weights.values, axis=2) == pytest.approx(1, abs=1e-5)
    assert np.nansum(weights.values * members, axis=2) == pytest.approx(issued.models["blend"], abs=0.01)


def test_starting_before_any_data_changes_nothing():
    early = joined(list(start(SITE, START - 1000).run(SITE, LAST)), "power_kw")
    np.testing.assert_allclose(early["blend"][1000:], forecasts(SITE)["blend"], atol=1e-3)


def test_a_site_with_no_history_gets_blend_from_nwp_alone():
    models = forecasts(replace(SITE, measured=Record.empty(), neighbours=()))
    assert not np.isnan(models["blend"][4:]).any()
    present = {name for name, values in models.items() if not np.isnan(values).all()}
    assert present == {"blend", "nwp", "horizon_filter"}


def test_without_nwp_blend_still_beats_persistence():
    models = forecasts(replace(SITE, nwp=()))
    assert np.isnan(models["nwp"]).all()
    assert np.isnan(models["a2"]).all()
    assert rmse(models["blend"]) < rmse(models["persistence"])


def test_a1_needs_measured_speed():
    power_only = replace(SITE.measured, columns={"power_kw": SITE.measured.columns["power_kw"]})
    models = forecasts(replace(SITE, measured=power_only))
    assert np.isnan(models["a1"]).all()
    assert not np.isnan(models["a2"][48:]).any()


def test_a_second_weather_model_helps_and_stands_in():
    nwp, truth = SITE.nwp[0], np.r_[SITE.measured.columns["wind_speed_ms"], np.zeros(60, "f4")]
    better = replace(nwp, columns=nwp.columns | {"wind_speed_ms": truth[nwp.valid - START]})
    assert rmse(forecasts(replace(SITE, nwp=(nwp, better)))["blend"]) < 0.7 * rmse(forecasts(SITE)["blend"])
    stopped = nwp.where(nwp.run < START + 100)
    assert not np.isnan(forecasts(replace(SITE, nwp=(stopped, better)))["nwp"][4:]).any()


def test_an_upwind_neighbour_helps():
    ahead = {name: np.roll(values, -2) for name, values in SITE.measured.columns.items()}
    nwp = SITE.nwp[0]
    upwind = Evidence(
        SITE.neighbours[0].site, replace(SITE.measured, columns=ahead), (replace(nwp, valid=nwp.valid - 2),)
    )
    assert rmse(forecasts(replace(SITE, neighbours=(upwind,)))["blend"]) < 0.9 * rmse(forecasts(SITE)["blend"])


def test_a2_does_not_take_an_outage_in_strong_wind_for_calm():
    strong = np.flatnonzero(SITE.measured.columns["power_kw"][400:] > 0.95 * CAPACITY_KW)[3] + 400
    power = SITE.measured.columns["power_kw"].copy()
    power[strong] = 0
    models = forecasts(replace(SITE, measured=replace(SITE.measured, columns={"power_kw": power})))
    assert models["a2_order1"][strong, 0] > 0.6 * CAPACITY_KW
    assert models["blend"][strong, 0] < 0.5 * CAPACITY_KW
