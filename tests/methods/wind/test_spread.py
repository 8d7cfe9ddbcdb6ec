from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gustline.methods.online import storage
from gustline.methods.online.engine import Engine, Request
from gustline.methods.online.evidence import Record
from gustline.methods.wind.forecaster import WindForecaster
from support.learning import CAPACITY_KW, START, joined, simulated_site

DAYS, HORIZON = 30, 4
LAST = START + 24 * DAYS - 1
ASKED = Request(quantile_levels=(0.001, 0.1, 0.5, 0.9, 0.999), scenarios=3, all_models=True)


def with_vendor(site, since=START, error_kw=100):
    hours, power = site.measured.valid, site.measured.columns["power_kw"]
    theirs = power + error_kw * np.random.default_rng(0).standard_normal(len(power))
    issued = (hours - 6) // 6 * 6
    record = Record.of(hours, issued, issued, {"power_kw": theirs}).where(issued >= since)
    return replace(site, vendors={"vendor:x": record})


def late(site, seed):
    delays = np.random.default_rng(seed).choice([0, 0, 1, 30], len(site.measured.valid))
    return replace(site, measured=replace(site.measured, known=site.measured.valid + delays))


SITE = simulated_site(DAYS)


def run(evidence, request=ASKED, stops=(), last=LAST):
    engine, stretches = Engine(WindForecaster.start(evidence, HORIZON, distributions=True), START), []
    for stop in [*sorted(stops), last]:
        stretches += engine.run(evidence, stop, request)
        engine = storage.restore(storage.dump(engine))
    return stretches


def distributions(stretches):
    """[issue, horizon, n] by variable and model, with the scenarios as one more model."""
    found = {}
    for _, issued in stretches:
        for each in issued:
            paths = {"scenarios": each.scenarios["blend"]} if each.scenarios else {}
            for name, values in (each.quantiles | paths).items():
                found.setdefault((each.variable, name), []).append(values)
    return {key: np.concatenate(parts) for key, parts in found.items()}


@settings(max_examples=2)
@given(st.integers(0, 999), st.lists(st.integers(START, LAST - 1), min_size=2, max_size=5, unique=True))
def test_stopping_and_restoring_anywhere_changes_no_quantile_or_scenario(seed, stops):
    evidence = with_vendor(late(SITE, seed), START + 100)
    resumed = distributions(run(evidence, stops=stops))
    for key, values in distributions(run(evidence)).items():
        np.testing.assert_allclose(resumed[key], values, atol=0.01, err_msg=str(key))


@settings(max_examples=2)
@given(st.integers(0, 999), st.integers(START + 300, LAST - 30))
def test_what_is_known_later_cannot_reach_a_quantile_or_scenario(seed, cut):
    def changed(record):
        return replace(
            record, columns={k: np.where(record.known > cut, v / 2 + 1, v) for k, v in record.columns.items()}
        )

    evidence, known = with_vendor(late(SITE, seed)), cut - START + 1
    vendors = {name: changed(record) for name, record in evidence.vendors.items()}
    other = replace(evidence, measured=changed(evidence.measured), nwp=(changed(evidence.nwp[0]),), vendors=vendors)
    straight, altered = distributions(run(evidence)), distributions(run(other))
    assert len(straight) == 8
    for key, values in straight.items():
        np.testing.assert_array_equal(values[:known], altered[key][:known], err_msg=str(key))
        assert not np.allclose(values[known:], altered[key][known:], equal_nan=True)


def test_what_is_asked_changes_nothing_else():
    stretches = run(SITE)
    full = distributions(stretches)
    few = distributions(run(SITE, Request(range(START + 500, LAST + 1, 7), (0.9,), 1)))
    assert few["power_kw", "blend"] == pytest.approx(full["power_kw", "blend"][500::7, :, 3:4])
    assert few["power_kw", "scenarios"] == pytest.approx(full["power_kw", "scenarios"][500::7, :, :1])
    plain = list(Engine(WindForecaster.start(SITE, HORIZON), START).run(SITE, LAST))
    np.testing.assert_array_equal(joined(plain, "power_kw")["blend"], joined(stretches, "power_kw")["blend"])


def test_a_vendor_who_comes_later_leaves_earlier_forecasts_alone():
    alone, joined_later = distributions(run(SITE)), distributions(run(with_vendor(SITE, START + 480)))
    np.testing.assert_array_equal(alone["power_kw", "blend"][:480], joined_later["power_kw", "blend"][:480])
    assert not np.allclose(alone["power_kw", "blend"][480:], joined_later["power_kw", "blend"][480:])


@pytest.mark.parametrize("lacking", [{}, {"nwp": ()}, {"measured": Record.empty()}])
def test_quantiles_come_with_every_blend_rising_and_within_bounds(lacking):
    stretches = run(replace(SITE, **lacking))
    found, has_blend = distributions(stretches), ~np.isnan(joined(stretches, "power_kw")["blend"])
    for name in ("blend", "scenarios"):
        assert (~np.isnan(found["power_kw", name]) == has_blend[..., None]).all()
    for (variable, name), values in found.items():
        assert not ((values < 0) | (variable == "power_kw") & (values > CAPACITY_KW)).any()
        assert name == "scenarios" or not (np.diff(values) < 0).any()


@pytest.mark.parametrize("delay_h", [0, 30 * 24])
def test_intervals_cover_what_they_claim_even_when_measurements_come_a_month_late(delay_h):
    site, first, count = simulated_site(150), 100 * 24, 49 * 24
    site = replace(site, measured=replace(site.measured, known=site.measured.valid + delay_h))
    asked = Request(range(START + first, START + first + count), (0.1, 0.5, 0.9), 1)
    found = distributions(run(site, asked, last=asked.issues[-1]))
    low, _, high = found["wind_speed_ms", "blend"][:, -1].T
    truth = site.measured.columns["wind_speed_ms"][first + HORIZON :][:count]
    assert ((low <= truth) & (truth <= high)).mean() == pytest.approx(0.8, abs=0.06)


def test_beside_a_far_better_vendor_intervals_narrow_to_cover_what_they_claim():
    power, first = SITE.measured.columns["power_kw"], 15 * 24
    site = with_vendor(SITE, error_kw=20)
    low, high = distributions(run(site, Request(quantile_levels=(0.1, 0.9))))["power_kw", "blend"][first:-HORIZON, -1].T
    truth = power[first + HORIZON :]
    assert ((low <= truth) & (truth <= high)).mean() == pytest.approx(0.8, abs=0.1)
