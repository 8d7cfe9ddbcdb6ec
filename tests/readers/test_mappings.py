"""Columns, units and patterns; and what each kind of file must satisfy."""

import math

import pandas as pd
import pytest

from support.reading import values

STAMPS = ("2024-06-01T10:10Z", "2024-06-01T10:20Z")
RUN = {"site": "a", "constants": {"nwp_model": "m", "run_at": "2024-06-01T00:00Z"}}


def table(header, cells):
    return "\n".join([f"valid_at,{header}", *(f"{stamp},{cells}" for stamp in STAMPS)])


@pytest.mark.parametrize(
    ("ours", "unit", "given", "expected"),
    [
        ("wind_speed_ms", "km/h", 36, 10),
        ("wind_speed_ms", "knots", 10, 5.14444),
        ("wind_speed_ms", "mph", 10, 4.4704),
        ("wind_direction_deg", "rad", -math.pi / 2, 270),
        ("power_kw", "W", 1500, 1.5),
        ("power_kw", "MW", 1.5, 1500),
        ("power_kw", "share", 0.25, 500),
        ("power_kw", "%", 25, 500),
        ("power_kw", "kWh", 100, 600),
        ("temperature_c", "K", 283.15, 10),
        ("temperature_c", "°F", 50, 10),
        ("pressure_hpa", "Pa", 99999, 999.99),
        ("pressure_hpa", "kPa", 99.9, 999),
        ("ghi_wm2", "J m**-2", 300_000, 500),
        ("ghi_wm2", "Wh/m²", 100, 600),
    ],
)
def test_units_by_setting_by_name_and_by_a_row_of_units(read, ours, unit, given, expected):
    found = [
        read(table("x", given), site="a", columns={ours: "x"}, units={ours: unit}),
        read(table(f"x ({unit})", given), site="a", columns={ours: f"x ({unit})"}),
        read(table(f"x\n,{unit}", given), site="a", columns={ours: "X"}),
    ]
    assert [rows[ours][0] for rows in found] == pytest.approx([expected] * 3, rel=1e-5)


def test_our_names_in_other_units_need_no_mapping(read):
    rows = read(table("Wind speed [km/h],power_mw,remark", "18,1.2,fine"), site="a")
    assert (rows.wind_speed_ms[0], rows.power_kw[0]) == pytest.approx((5, 1200))
    assert "Ignored the column remark." in read.notes


@pytest.mark.parametrize(
    ("content", "source", "message"),
    [
        (table("P (m/s)", 1), {"columns": {"power_kw": "P (m/s)"}}, "is said to be in m/s, but is read as power_kw"),
        (table("power_kw\n,MW", 1), {}, "is said to be in MW"),
        (table("P", 1), {"columns": {"power_kw": "P"}, "units": {"power_kw": "hp"}}, "'hp' is not a unit of power_kw"),
        (table("Power", 1), {"columns": {"power_kw": "Powr"}}, "has no column 'Powr'; did you mean Power?"),
        (table("P", 1), {"columns": {"power": "P"}}, "has no column or setting 'power'"),
        (table("P", 1), {}, "name one with --map"),
        (table("P1,P2", "1,2"), {"columns": {"power_kw": "P*"}}, "the columns P1, P2 all stand for power_kw"),
        (table("P1", 1), {"columns": {"power_kw": "P{turbine}"}}, "{turbine} is repeated or is none of our columns"),
        (table("power_kw", 1), {"site": "nörd", "units": {"power_kw": "share"}}, "has no capacity_kw"),
        (table("site_id,power_kw", "b,1"), {}, "has no rows with site_id 'a'"),
        (table("power_kw", 1), {"site": None}, "give it with --site ID"),
    ],
)
def test_a_mapping_that_does_not_fit_is_refused(read, content, source, message):
    assert message in read.refusal(content, **{"site": "a"} | source)


def test_a_column_for_each_site_turbine_or_height(read):
    rows = read(
        table("P_a,P_b,T", "0.5,1,9"),
        columns={"power_kw": "P_{site_id}", "temperature_c": "T"},
        units={"power_kw": "share"},
    )
    assert values(rows, "power_kw", "site_id") == {"a": [1000, 1000], "b": [500, 500]}
    assert values(rows, "temperature_c", "site_id") == {"a": [9, 9], "b": [9, 9]}

    columns = {"wind_speed_ms": ["WS{height_m}{asset_id:N|S}", {"name": "top", "height_m": 99, "asset_id": "N"}]}
    rows = read(table("WS80N,WS80S,WS80Nsd,WS40.5N,top", "8,7,1,6,9"), site="a", columns=columns)
    assert values(rows, "wind_speed_ms", ["height_m", "asset_id"]) == {
        (80, "N"): [8, 8],
        (80, "S"): [7, 7],
        (40.5, "N"): [6, 6],
        (99, "N"): [9, 9],
    }


def test_a_heading_above_repeated_names_tells_them_apart(read):
    rows = read(",T1,,T2,\n" + table("WS,P,WS,P", "1,2,3,4"), site="a", columns={"power_kw": "{asset_id} P"})
    assert values(rows, "power_kw", "asset_id") == {"T1": [2, 2], "T2": [4, 4]}


def test_sites_from_a_file_name_a_template_or_a_choice(read):
    assert set(
        read(table("power_kw", 1), name="scada_ör.csv", file="scada_{site_id}.csv", site="n{site_id}d").site_id
    ) == {"nörd"}
    both = "site_id,valid_at,power_kw\na,2024-06-01T10:00Z,1\nelsewhere,2024-06-01T10:00Z,2\n"
    assert read(both, site="a").power_kw.tolist() == [1]
    assert "1 of other sites" in read.notes
    assert read(both, site="b", columns={"site_id": ""}).site_id.tolist() == ["b", "b"]


def test_directions_to_and_by_compass_point(read):
    assert read(table("wind_direction_deg", 270), site="a", direction="to").wind_direction_deg[0] == 90
    assert read(table("wind_direction_deg", "NNW"), site="a").wind_direction_deg[0] == 337.5


@pytest.mark.parametrize("kind", ["nwp", "reference"])
def test_a_direction_or_speed_that_contradicts_u_and_v_is_refused(read, kind):
    source = RUN if kind == "nwp" else {"site": "a", "constants": {"node": "n"}}
    eastward = table("u_ms,v_ms,wind_direction_deg", "5,0,90")
    assert "it tells where the wind blows to; say so with --set direction=to" in read.refusal(eastward, kind, **source)
    assert read(eastward, kind, direction="to", **source).wind_direction_deg[0] == 270
    assert "disagrees with u_ms and v_ms" in read.refusal(table("u_ms,v_ms,wind_speed_ms", "5,0,18"), kind, **source)
    assert "without the other" in read.refusal(table("u_ms", 5), kind, **source)


def test_other_numbers_are_predictors_unless_a_mapping_chooses_the_columns(read):
    content = table("ghi_wm2,Cloud Cover,measured,remark", "500,80,510,hazy")
    assert dict(read(content, "nwp", **RUN).predictors[0]) == {"cloud_cover": 80, "measured": 510}
    chosen = read(content, "nwp", columns={"ghi_wm2": "ghi_wm2", "cloud_cover_pct": "Cloud Cover"}, **RUN)
    assert dict(chosen.predictors[0]) == {"cloud_cover_pct": 80}


def test_missing_weather_gives_no_row_rather_than_a_calm(read):
    assert len(read(table("wind_speed_ms", 5) + "\n2024-06-01T10:30Z,-9999", "nwp", **RUN)) == 2


def test_irradiation_accumulated_over_a_run(read):
    sums = {9: 0, 10: 500, 11: 1100, 14: 2900}  # Wh/m²
    content = "valid_at,ghi_wm2\n" + "".join(
        f"2024-06-01T{hour:02}:00Z,{3600 * total}\n" for hour, total in sums.items()
    )
    source = {"site": "a", "constants": {"nwp_model": "m", "run_at": "2024-06-01T09:00Z"}}
    rows = read(content, "nwp", units={"ghi_wm2": "J/m2 accumulated"}, **source).dropna(subset="ghi_wm2")
    hourly = rows.set_index(rows.valid_at.dt.hour).ghi_wm2.sort_index()
    assert hourly[[10, 11]].tolist() == pytest.approx([500, 600])
    assert hourly[[12, 13, 14]].sum() == pytest.approx(1800)
    assert hourly[12] > hourly[13] > hourly[14]  # at 13.4° east the sun is highest near 11:00 UTC


def test_a_vendor_cannot_take_the_name_of_a_model_of_ours(read):
    rows = read(table("model,issued_at,power_kw", "blend,2024-06-01T06:00Z,5"), "forecasts", site="a")
    assert set(rows.model) == {"vendor:blend"}
    assert set(rows.available_at) == {pd.Timestamp("2024-06-01T06:00Z")}


def test_sites_repeat_harmlessly_and_turbines_add_up(read):
    rows = read("site_id,kind,timezone,tilt_deg\n007,Wind,-6,\n007,wind,UTC-6,\nroof,solar,europe/paris,30", "sites")
    assert rows[["site_id", "kind", "timezone"]].to_numpy().tolist() == [
        ["007", "wind", "Etc/GMT+6"],
        ["roof", "solar", "Europe/Paris"],
    ]
    farm = read("site_id,kind,asset_id,capacity_kw,latitude\na,wind,T1,2000,50\na,wind,T2,3000,51", "sites")
    assert farm[["capacity_kw", "latitude"]].to_numpy().tolist() == [[5000, 50.5]]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("a,wind,10,0,UTC\na,wind,20,0,UTC", "row 3, column capacity_kw: site 'a' has 20.0 here and 10.0 in row 2"),
        ("a,tidal,10,0,UTC", "row 2, column kind: 'tidal' is neither"),
        ("a,wind,0,0,UTC", "row 2, column capacity_kw: '0' is not above zero"),
        ("a,wind,10,95,UTC", "row 2, column latitude: '95' is not between -90 and 90"),
        ("a,wind,10,0,Paris", "row 2, column timezone: 'Paris' is not a time zone"),
    ],
)
def test_bad_sites_are_refused(read, rows, message):
    assert message in read.refusal("site_id,kind,capacity_kw,latitude,timezone\n" + rows, "sites")


@pytest.mark.parametrize(
    ("points", "message"),
    [
        ("3,0\n8,900\n8,950\n12,2000", "row 4, column power_kw: site 'a' has 950.0 here and 900.0 in row 3"),
        ("3,0\n8,900\n9,130\n12,2000", "row 4, column power_kw: 130 kW at 9 m/s is well below"),
        ("3,0\n12,2000000", "if it is in watts, add --unit power_kw=W"),
        ("3,-500\n12,2000", "is below zero"),
        ("0,3\n2000,12", "row 3, column wind_speed_ms: '2000' is not between 0 and 60"),
        ("12,2000", "it never rises"),
    ],
)
def test_bad_power_curves_are_refused(read, points, message):
    assert message in read.refusal("wind_speed_ms,power_kw\n" + points, "power-curve", site="a")


def test_a_curve_from_a_row_of_a_wide_table(read):
    content = "type,3.0,7.5,12.0,25.0,25.5\nsmall,0,1,2,2,0\nlarge,0,,2000000,1500000,0\n"
    source = {"where": {"type": "large"}, "columns": {"power_kw": "{wind_speed_ms}"}, "units": {"power_kw": "W"}}
    rows = read(content, "power-curve", site="a", **source)
    assert dict(zip(rows.wind_speed_ms, rows.power_kw, strict=True)) == {3: 0, 12: 2000, 25: 1500, 25.5: 0}


def test_a_turbines_share_is_not_taken_of_the_whole_site(read):
    assert "only the whole site's capacity" in read.refusal(table("asset_id,power (%)", "T1,40"), site="a")


def test_the_code_minus_99_is_no_westerly_wind(read):
    rows = read(table("power_kw,wind_direction_deg", "5,-99") + "\n2024-06-01T10:30Z,5,-98", site="a")
    assert rows.wind_direction_deg.dropna().tolist() == [262]


def test_runs_named_as_utc_stay_so_beside_local_times(read):
    rows = read(
        "Run (UTC),Local,wind_speed_ms\n2024-07-01 00:00,2024-07-01 20:00,5",
        "nwp",
        site="a",
        timezone="Asia/Shanghai",
        constants={"nwp_model": "m"},
        columns={"run_at": "Run (UTC)", "valid_at": "Local", "wind_speed_ms": "wind_speed_ms"},
    )
    assert (rows.run_at[0], rows.valid_at[0]) == (pd.Timestamp("2024-07-01T00:00Z"), pd.Timestamp("2024-07-01T12:00Z"))
