"""Public sets of wind farms, as tables in Gustline's own layout."""

from pathlib import Path

import pandas as pd

Tables = dict[str, pd.DataFrame]
GEFCOM_CAPACITY_KW = 10_000  # arbitrary: the power is published as a share of capacity


def gefcom2012(data: Path) -> Tables:
    """GEFCom2012 (Hong, Pinson and Fan) up to the end of 2010, after which it has gaps. Runs count as known at once."""
    folder, end = data / "gefcom2012", pd.Timestamp("2011-01-01", tz="UTC")
    power = pd.read_csv(folder / "train.csv.gz", dtype={"date": str}).melt("date", var_name="site_id")
    observations = power[["site_id"]].assign(
        valid_at=pd.to_datetime(power.date, format="%Y%m%d%H", utc=True), power_kw=power.value * GEFCOM_CAPACITY_KW
    )
    runs = pd.concat(
        pd.read_csv(folder / f"windforecasts_wf{site[2:]}.csv.gz", dtype={"date": str}).assign(site_id=site)
        for site in power.site_id.unique()
    ).dropna()
    started = pd.to_datetime(runs.date, format="%Y%m%d%H", utc=True)
    nwp = runs[["site_id"]].assign(nwp_model="gefcom", run_at=started, available_at=started, u_ms=runs.u, v_ms=runs.v)
    nwp["valid_at"] = started + pd.to_timedelta(runs.hors, "h")
    return {
        "sites": pd.DataFrame({"site_id": power.site_id.unique(), "kind": "wind", "capacity_kw": GEFCOM_CAPACITY_KW}),
        "observations": observations[observations.valid_at <= end],
        "nwp": nwp[nwp.run_at < end],
    }


def longyuan(data: Path) -> Tables:
    """Longyuan Power's farms, at 15 minutes. The files give no run time: each day counts as forecast the day before."""
    rows = pd.concat(map(_longyuan_farm, sorted((data / "longyuan").glob("*.csv.gz"))), ignore_index=True)
    keys = rows[["site_id", "valid_at"]]
    capacity_kw = rows.groupby("site_id").YD15.quantile(0.9999).round(-3)
    return {
        "sites": capacity_kw.rename("capacity_kw").reset_index().assign(kind="wind"),
        "observations": keys.assign(wind_speed_ms=rows["ROUND(A.WS,1)"], power_kw=rows.YD15),
        "nwp": keys.assign(
            nwp_model="operator",
            run_at=rows.valid_at.dt.ceil("D") - pd.Timedelta(days=2),
            wind_speed_ms=rows.WINDSPEED,
            wind_direction_deg=rows.WINDDIRECTION,
        ),
    }


def _longyuan_farm(file: Path) -> pd.DataFrame:
    rows = pd.read_csv(file)
    stamps = pd.to_datetime(rows.DATATIME, dayfirst="/" in rows.DATATIME[0]).dt.tz_localize("Asia/Shanghai")
    return rows.assign(site_id=f"farm{file.name[:2]}", valid_at=stamps.dt.tz_convert("UTC")).drop_duplicates("valid_at")


def gefcom2014(data: Path) -> Tables:
    """GEFCom2014's wind track (Hong and others). As in the contest, a month's power is known only once it is over."""
    folder = data / "gefcom2014"
    last_power = pd.read_csv(folder / "solution15_W.csv.gz")
    last_month = pd.concat(map(pd.read_csv, sorted(folder.glob("TaskExpVars15_W_Zone*.csv.gz")))).merge(last_power)
    rows = pd.concat([*map(pd.read_csv, sorted(folder.glob("Task15_W_Zone*.csv.gz"))), last_month], ignore_index=True)
    valid_at = pd.to_datetime(rows.TIMESTAMP, format="%Y%m%d %H:%M", utc=True)
    keys = pd.DataFrame({"site_id": "zone" + rows.ZONEID.astype(str), "valid_at": valid_at})
    day = valid_at.dt.ceil("D") - pd.Timedelta(days=1)
    runs = keys.assign(nwp_model="gefcom", run_at=day, available_at=day)
    power_kw = rows.TARGETVAR * GEFCOM_CAPACITY_KW
    return {
        "sites": keys[["site_id"]]
        .drop_duplicates()
        .assign(kind="wind", capacity_kw=GEFCOM_CAPACITY_KW, hub_height_m=100),
        "observations": keys.assign(available_at=day + pd.offsets.MonthBegin(), power_kw=power_kw).dropna(),
        "nwp": pd.concat(runs.assign(height_m=m, u_ms=rows[f"U{m}"], v_ms=rows[f"V{m}"]) for m in (10, 100)),
    }
