"""Prints the tables of docs/solar.md: every solar model on SURFRAD, hourly and at 15 minutes."""

from pathlib import Path

import numpy as np
import pandas as pd

from gustline.methods.scores.probabilistic import crps_of_ensemble, energy_score
from measure import Scratch, arguments, markdown, workspace

HOUR, DAY = pd.Timedelta(hours=1), pd.Timedelta(days=1)
PAST_DAYS = SCENARIOS = 30

# Issues fall at local midnight and noon. Every model is judged on the daylight steps that persistence has too.
ERRORS = """
    with daylight as (
        from forecast_errors where site_id = '{site}' and not is_night and valid_at > '{start}'
        qualify bool_or(model = 'persistence') over (partition by issued_at, valid_at)
    )
    select
        model,
        sqrt(avg(error ** 2) filter (hour(issued_at) = {midnight} and horizon_h <= 24)) as "midnight, that day",
        sqrt(avg(error ** 2) filter (hour(issued_at) != {midnight} and horizon_h <= 3)) as "noon, next 3 h",
        sqrt(avg(error ** 2) filter (hour(issued_at) != {midnight} and horizon_h > 12)) as "noon, next day"
    from daylight group by model
"""
DAY_AHEAD = "from {mart} where site_id = '{site}' and hour(issued_at) = {midnight} and horizon_h <= 24"


def hourly(data: Path, station: pd.Series) -> dict[str, pd.DataFrame]:
    """The data give no run times, so each local day's forecast counts as a run made at noon before, known at 19:00."""
    measured, runs = (pd.read_csv(data / f"surfrad/{station.stn}_{kind}.csv.gz") for kind in ("obs", "fcst"))
    valid_at, offset = pd.to_datetime(runs.Time, utc=True), station.tz * HOUR
    run_at = (valid_at + offset - HOUR).dt.floor("D") - offset - 12 * HOUR
    nwp = {
        "nwp_model": "hres",
        "run_at": run_at,
        "available_at": run_at + 7 * HOUR,
        "valid_at": valid_at,
        "ghi_wm2": runs.ssrd.clip(lower=0),
        "temperature_c": runs.t2m - 273.15,
        "dew_point_c": runs.d2m - 273.15,
        "pressure_hpa": runs.sp,
    }
    return tables(station, measured.Time, measured.ghi) | {"nwp": pd.DataFrame({"site_id": station.stn, **nwp})}


def tables(station: pd.Series, times: pd.Series, ghi: pd.Series) -> dict[str, pd.DataFrame]:
    site = {"kind": "solar", "latitude": station.lat, "longitude": station.lon, "elevation_m": station.elev}
    return {
        "sites": pd.DataFrame([{"site_id": station.stn, **site}]),
        "observations": pd.DataFrame(
            {"site_id": station.stn, "valid_at": pd.to_datetime(times, utc=True), "ghi_wm2": ghi}
        ),
    }


def replay(space: Scratch, station: pd.Series, year: int, *options: str) -> pd.DataFrame:
    """A year's scores by model. The month before is replayed only for the reference of past days."""
    start = pd.Timestamp(year, 1, 1, tz="UTC") - station.tz * HOUR
    span = ("--from", start - PAST_DAYS * DAY, "--to", start + 363 * DAY, "--every", "12h", "--horizon", 36)
    space.run("backtest", *span, "--site", station.stn, "--scenarios", SCENARIOS, *options)
    errors = space.sql(ERRORS.format(site=station.stn, start=start, midnight=start.hour)).set_index("model")
    errors.loc[errors.index == "arma", "midnight, that day"] = np.nan  # it reaches no further than dawn
    return pd.concat([errors, path_scores(space, station.stn, start)], axis=1)


def path_scores(space: Scratch, site: str, start: pd.Timestamp) -> pd.DataFrame:
    """Over the daylight of each day that is measured throughout, from its midnight."""
    sky = space.sql(
        DAY_AHEAD.format(site=site, mart="forecast_errors", midnight=start.hour) + " and model = 'clear_sky'"
    )
    sky["ahead"] = sky.valid_at - sky.issued_at
    clear, observed = (sky.pivot(index="issued_at", columns="ahead", values=name) for name in ("forecast", "observed"))
    index = (observed / clear.where(clear > 0)).clip(0, 3).ffill(axis=1).bfill(axis=1).fillna(0.7)
    drawn = space.sql(
        "select model, issued_at, list(value order by scenario, valid_at) as paths "
        + DAY_AHEAD.format(site=site, mart="scenarios", midnight=start.hour)
        + " group by all"
    )
    scores = []
    for issue, models in drawn[drawn.issued_at >= start].groupby("issued_at"):
        if issue not in observed.index or observed.loc[issue].isna().any():
            continue
        paths = {row.model: row.paths.reshape(SCENARIOS, -1) for row in models.itertuples()}
        paths["the last 30 days"] = (index[index.index < issue].tail(PAST_DAYS) * clear.loc[issue]).to_numpy()
        lit = clear.loc[issue].to_numpy() > 0
        truth = observed.loc[issue].to_numpy()[lit]
        scores += [
            (model, energy_score(each[:, lit], truth), crps_of_ensemble(each[:, lit].T, truth).mean())
            for model, each in paths.items()
        ]
    return pd.DataFrame(scores, columns=["model", "energy score", "CRPS"]).groupby("model").mean()


def every_station(data: Path, stations: pd.DataFrame) -> pd.DataFrame:
    """By station and model: first from history alone, and then with the NWP."""
    given = {name: hourly(data, station) for name, station in stations.iterrows()}
    sites, measured, nwp = (
        pd.concat(each[kind] for each in given.values()) for kind in ("sites", "observations", "nwp")
    )
    with workspace(sites=sites, observations=measured) as space:
        alone = pd.concat({name: replay(space, each, 2020, "--all-models") for name, each in stations.iterrows()})
        space.load(nwp=nwp)
        (space.root / "gustline.toml").write_text('[solar]\nmodels = ["clear_sky", "linear_nwp", "boosted_nwp"]\n')
        informed = pd.concat({name: replay(space, each, 2020) for name, each in stations.iterrows()})
    informed = informed[informed.index.get_level_values(1).str.contains("nwp|blend")]
    return pd.concat([alone, informed.rename({"blend": "blend, with NWP"})])


def show(title: str, table: pd.DataFrame) -> None:
    print(f"\n{title}\n\n{markdown(table.sort_values(list(table)).rename_axis('model').reset_index())}", flush=True)


def main() -> None:
    parser = arguments(__doc__)
    parser.add_argument("part", nargs="?", choices=["hourly", "quarters", "speed"], help="by default all three")
    options = parser.parse_args()
    stations = pd.read_csv(options.data / "surfrad/stations.csv").set_index("stn", drop=False)
    bondville = stations.loc["bon"]
    if options.part in (None, "hourly"):
        scores = every_station(options.data, stations)
        show("Hourly, 2020, mean of the stations", scores.groupby(level=1).mean())
        headline = ["climatology", "blend", "nwp", "blend, with NWP"]
        show("RMSE from midnight, by station", scores["midnight, that day"].unstack(0).loc[headline])
    if options.part in (None, "quarters"):
        rows = pd.read_csv(options.data / "surfrad/bon_15min_qc.csv.gz")
        with workspace(**tables(bondville, rows.timestamp, rows.measured_GHI)) as space:
            (space.root / "gustline.toml").write_text("[solar]\nstep_minutes = 15\n")
            show("15 minutes, 2024, Bondville", replay(space, bondville, 2024, "--all-models"))
    if options.part in (None, "speed"):
        with workspace(**hourly(options.data, bondville)) as space:
            span = ("--from", "2020-01-01T06:00", "--to", "2020-12-30T06:00", "--every", "24h", "--horizon", 24)
            cost = space.run("backtest", *span, "--scenarios", 100)
        print(f"\nA year with 100 scenarios a day, after learning from three: {cost}")


if __name__ == "__main__":
    main()
