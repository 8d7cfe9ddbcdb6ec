"""Files that speak of the same hour."""

import pandas as pd
import pytest

from gustline_jobs.loading.ingest import ingest
from support.sandbox import END, HOUR, Sandbox


@pytest.fixture(scope="module")
def space(empty_template, tmp_path_factory):
    space = Sandbox.copy(empty_template, tmp_path_factory.mktemp("overlaps") / "space")
    space.load(sites="site_id,kind,hub_height_m\nfarm,wind,100\nmeter,wind,100")
    turbines = pd.DataFrame({"site_id": "farm", "asset_id": ["T1", "T2"], "valid_at": END, "power_kw": 500})
    meter = pd.DataFrame({"site_id": ["meter"], "valid_at": END, "power_kw": 100})
    hours = pd.date_range(END, periods=50, freq="h")
    run = pd.DataFrame({"site_id": "farm", "nwp_model": "m", "run_at": END, "valid_at": hours[1:]})
    files = [
        ("observations", pd.concat([turbines, turbines.assign(valid_at=END + HOUR)]).assign(height_m=80), None),
        ("observations", turbines, None),
        ("observations", meter, END + HOUR / 12),
        ("observations", meter.assign(power_kw=900), None),
        ("nwp", pd.concat(run.assign(height_m=z, u_ms=0, v_ms=v) for z, v in ((80, -7), (120, 8))), None),
    ]
    with space.open() as warehouse:
        for kind, rows, arrived_at in files:
            rows.to_csv(space.root / "file.csv", index=False)
            ingest(warehouse, kind, [space.root / "file.csv"], arrived_at=arrived_at, shape=False)
    return space


def test_a_turbine_given_with_and_without_its_height_is_one_turbine(space):
    assert space.sql("from observations_hourly where site_id = 'farm'").power_kw.tolist() == [1000, 1000]


def test_a_correction_by_hand_beats_the_row_that_came_through_the_inbox(space):
    assert space.value("select power_kw from observations_hourly where site_id = 'meter'") == 900


def test_of_two_levels_equally_near_the_hub_the_upper_counts(space):
    assert space.sql("from nwp_hourly").wind_direction_deg.tolist() == pytest.approx([180] * 49)
