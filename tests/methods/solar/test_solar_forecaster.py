from dataclasses import replace

import numpy as np
import pytest

from gustline.methods.online import storage
from gustline.methods.online.engine import Engine, Request
from gustline.methods.online.evidence import Record
from gustline.methods.solar.choices import Choice, Setup
from gustline.methods.solar.forecaster import SolarForecaster
from gustline.methods.solar.predictors import Predictors
from gustline.methods.solar.sky import Sky
from gustline.settings.solar import Member
from support.sunlight import SENSOR, SITE, engine_for, hour, issued, joined, outcomes, rmse, simulated

END = hour("2024-06-10")
LEVELS = (0.1, 0.5, 0.9)
QUICK = (Choice("sarima", (1, 0, 0, 0), 0), Choice("hmm", (2,), 0))


def everything(first, last, step=1):
    return Request(range(first, last + 1, step), LEVELS, 5, all_models=True)


def troubled(per_hour):
    """Late and missing measurements, corrections, finer steps and a loaded clear sky."""
    evidence, random = simulated(70), np.random.default_rng(0)
    measured = evidence.measured.where((random.random(70 * 24) > 0.05) & (evidence.measured.valid // 48 % 12 != 0))
    rows = np.r_[np.arange(len(measured.valid)), random.choice(len(measured.valid), 200)]
    valid, delays = measured.valid[rows], random.choice([0, 1, 7, 30], len(rows), p=[0.7, 0.1, 0.1, 0.1])
    columns = {name: values[rows] * random.uniform(0.9, 1.1, len(rows)) for name, values in measured.columns.items()}
    steps, sky = 4 * valid - random.integers(4, size=len(rows)), Sky.over(SITE, END - 1700, END + 99, 4)
    return Setup(per_hour, choices=QUICK), replace(
        evidence,
        measured=Record.of(valid, valid + delays, valid, columns),
        quarters=Record.of(steps, valid + delays // 2, steps, columns),
        clear_sky=Record.of(*[sky.steps.ravel()] * 3, {"ghi_wm2": sky.clear.ravel() * random.uniform(0.9, 1.0)}),
    )


@pytest.mark.parametrize("per_hour", [1, 4])
def test_the_future_cannot_reach_a_forecast_and_a_restored_engine_goes_on_alike(per_hour):
    (setup, evidence), cut = troubled(per_hour), hour("2024-06-01T11:00")  # the day of a refit
    request = everything(cut - 20, cut, 4)

    def spoilt(record, is_future):
        return replace(record, columns={k: np.where(is_future, 0.3 * v + 40, v) for k, v in record.columns.items()})

    def run(engine, evidence, last):
        return issued(engine, evidence, last, request, "power_kw" if per_hour == 4 else "ghi_wm2")

    other = replace(
        evidence,
        measured=spoilt(evidence.measured, evidence.measured.known > cut),
        quarters=spoilt(evidence.quarters, evidence.quarters.known > cut),
        nwp=tuple(spoilt(model, model.known > cut) for model in evidence.nwp),
        clear_sky=spoilt(evidence.clear_sky, evidence.clear_sky.valid > 4 * cut),
    )
    straight = run(engine_for(evidence, setup, 48, distributions=True), evidence, cut + 30)
    engine, pieces = engine_for(other, setup, 48, distributions=True), []
    for last in request.issues:
        pieces.append(run(engine, other, last))
        engine = storage.restore(storage.dump(engine))
    assert {"blend scenarios", "boosted_nwp", "arma", "day_type_profile_dynamic"} <= straight.keys()
    assert joined(pieces).keys() == straight.keys()
    for name, values in joined(pieces).items():
        np.testing.assert_allclose(values, straight[name][: len(pieces)], atol=0.005, err_msg=name)


@pytest.mark.parametrize(
    ("latitude", "longitude", "end"),
    [
        (78.2, 15.6, "2024-03-25"),
        (78.2, 15.6, "2023-12-01"),
        (-77.8, 166.7, "2024-01-10"),
        (-33.9, 151.2, "2024-06-10"),
        (-16.8, -179.9, "2024-06-10"),
    ],
    ids=["out of polar night", "into polar night", "midnight sun", "southern winter", "date line"],
)
def test_anywhere_forecasts_are_always_there_dark_at_night_and_bounded(latitude, longitude, end):
    site = replace(SENSOR, latitude=latitude, longitude=longitude)
    evidence, last = replace(simulated(80, end, site), nwp=()), hour(end) - 24
    engine = engine_for(evidence, Setup(choices=QUICK), distributions=True)
    found = issued(engine, evidence, last, everything(engine.next_issue, last, 29))
    issues, sky = found.pop("issues"), Sky.over(site, last - 1920, last + 24, 1)
    top = sky.top.take(sky.cells(issues[:, None] + np.arange(1, 25)))
    for name in ("blend", "blend quantiles", "blend scenarios"):
        assert not np.isnan(found[name]).any(), name
    for name, values in found.items():
        values, limit = np.nan_to_num(values).T, np.where(top > 0, top + 10.01, 0).T
        assert ((values >= 0) & (values <= limit)).all(), name
    assert (np.diff(found["blend quantiles"]) >= 0).all()
    truth = outcomes(evidence, issues)
    assert rmse(found["blend"] - truth) < rmse(found["clear_sky"] - truth)
    assert rmse(found["blend"] - truth) < rmse(found["persistence"] - truth)


@pytest.fixture(scope="module")
def long_run():
    evidence = simulated(300, site=SENSOR)
    request = Request(range(END - 150 * 24, END - 24, 7), LEVELS, 40)
    found = issued(engine_for(evidence, distributions=True), evidence, END - 25, request)
    return found, outcomes(evidence, found["issues"])


def test_each_step_of_the_method_earns_its_place(long_run):
    found, truth = long_run
    error = {name: rmse(values - truth) for name, values in found.items() if values.ndim == 2}
    assert error["blend"] < 0.9 * error["nwp"] < error["history_regression"] < error["climatology"]
    for name in ("combination_mean", "combination_regression", "combination_convex"):
        assert error[name] < 0.95 * error["climatology"] < error["persistence"]
    assert rmse((found["arma"] - truth)[:, 0]) < 0.7 * rmse((found["climatology"] - truth)[:, 0])
    assert np.isnan(found["arma"][:, 6:]).all()


def test_quantiles_are_calibrated_and_scenarios_move_like_real_days(long_run):
    found, truth = long_run
    clear, paths = found["clear_sky"], found["blend scenarios"]
    below = (truth[..., None] <= found["blend quantiles"])[clear > 100].mean(axis=0)
    np.testing.assert_allclose(below, LEVELS, atol=0.05)
    np.testing.assert_allclose((paths <= found["blend quantiles"][..., 2:])[clear > 100].mean(), 0.9, atol=0.02)
    scale = np.where(clear > 100, clear, np.nan)
    real, drawn = (np.nanmean(np.abs(np.diff(each, axis=1))) for each in (truth / scale, paths / scale[..., None]))
    assert drawn == pytest.approx(real, rel=0.25)


def test_through_missing_days_blend_stays_and_the_references_give_no_row():
    evidence = simulated(50, site=SENSOR)
    evidence = replace(evidence, measured=evidence.measured.where(evidence.measured.valid < END - 240), nwp=())
    found = issued(engine_for(evidence), evidence, END, Request(range(END - 200, END + 1, 200)))
    assert not np.isnan(found["blend"]).any()
    assert np.isnan(found["persistence"]).all()
    assert np.isnan(found["climatology"]).all(axis=1).tolist() == [False, True]


def test_a_site_with_only_nwp_gets_irradiance_and_power_and_nothing_that_needs_history():
    evidence = replace(simulated(3), measured=Record.empty())
    for variable in ("ghi_wm2", "power_kw"):
        engine = Engine(SolarForecaster.start(Setup(), 24), END - 30)
        found = issued(engine, evidence, END, Request(range(END, END + 1)), variable)
        assert found["blend"].sum() == pytest.approx(found["nwp"].sum(), rel=0.05)
        assert np.isnan(found["climatology"]).all()
        assert "corrected_nwp" not in found


@pytest.mark.parametrize("has_pyranometer", [True, False])
def test_measured_power_corrects_a_plant_that_is_not_as_described(has_pyranometer):
    evidence = simulated(70, site=replace(SITE, azimuth_deg=110.0, capacity_kw=3500.0))
    columns = {k: v for k, v in evidence.measured.columns.items() if has_pyranometer or k != "ghi_wm2"}
    metered = replace(evidence, site=SITE, measured=replace(evidence.measured, columns=columns))
    unmetered = replace(
        metered, measured=replace(evidence.measured, columns={"ghi_wm2": evidence.measured.column("ghi_wm2")})
    )
    request = Request(range(END - 25 * 24, END - 24, 5))
    corrected, plain = (issued(engine_for(each), each, END - 25, request, "power_kw") for each in (metered, unmetered))
    truth = outcomes(evidence, plain["issues"], "power_kw")
    assert rmse(corrected["blend"] - truth) < 0.5 * rmse(plain["blend"] - truth)
    assert corrected["blend"].mean() == pytest.approx(truth.mean(), rel=0.06)


def test_chosen_orders_count_only_from_when_their_data_were_known():
    evidence, request = simulated(70, site=SENSOR), Request(range(END - 15, END - 11), (), 3)
    default, chosen = (
        issued(engine_for(evidence, Setup(models=("hmm",), choices=choices)), evidence, END - 12, request)[
            "hmm scenarios"
        ]
        for choices in ((), (Choice("hmm", (2,), END - 13),))
    )
    assert (default == chosen).all(axis=(1, 2)).tolist() == [True, True, False, False]


def test_every_member_can_be_named_in_the_settings():
    evidence = simulated(70, site=SENSOR)
    engine = engine_for(evidence, Setup(choices=QUICK))
    *_, (_, (last,)) = engine.run(evidence, END, Request(range(END, END + 1), all_models=True))
    assert {*last.members, "sarima", "hmm"} == set(Member.__args__)


def test_a_vendor_who_knows_better_earns_its_way_into_blend_and_narrows_its_interval():
    evidence = simulated(40, site=SENSOR)
    evidence = replace(evidence, vendors={"oracle": replace(evidence.measured, known=evidence.measured.valid - 48)})
    request = Request(range(END - 200, END - 24), LEVELS)
    found = issued(engine_for(evidence, distributions=True), evidence, END - 25, request)
    truth = outcomes(evidence, found["issues"])
    assert rmse(found["blend"] - truth) < 0.2 * (alone := rmse(found["blend_without_vendors"] - truth))
    assert rmse(np.ptp(found["blend quantiles"], axis=-1)) < 0.6 * alone  # without the vendor, some 2.6 times that


@pytest.mark.parametrize("level", [0.0, 1.0])
def test_days_that_are_all_alike_break_no_fit(level):
    evidence = simulated(70, site=SENSOR)
    sky, hours = Sky.over(SENSOR, END - 1700, END + 24, 1), evidence.measured.valid
    measured = Record.of(hours, hours, hours, {"ghi_wm2": level * sky.clear.take(sky.cells(hours))})
    found = issued(
        engine_for(evidence),
        replace(evidence, measured=measured, nwp=()),
        END,
        Request(range(END, END + 1), all_models=True),
    )
    for name in ("blend", "day_type_histogram_soft", "day_type_profile", "hmm", "sarima"):
        assert found[name].sum() == pytest.approx(level * found["clear_sky"].sum(), abs=200), name


def test_the_seasons_are_learnt_only_from_a_whole_year():
    def waves(day_count):
        none = np.empty(0)
        return Predictors(*[none] * 6, day=19_800 + np.arange(day_count)).seasons(1, to_learn=True)

    assert not waves(300).any()
    assert np.hypot(*waves(366).T) == pytest.approx(0.1)
