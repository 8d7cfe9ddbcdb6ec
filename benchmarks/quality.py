"""What the quality flags do to forecasts of Longyuan's farms; with --speed, what they and the turbine study cost."""

import json
from typing import get_args

import numpy as np
import pandas as pd

from farms import longyuan
from gustline.settings.quality import Check
from measure import arguments, markdown, workspace

_FORECASTS = """
    select site_id, variable, valid_at, issued_at, value from forecasts
    where model = 'blend' and horizon_h <= 6 and issued_at > (
        select min(valid_at) + interval 30 day from observations_hourly as hours where hours.site_id = forecasts.site_id
    )
"""


def accuracy(tables: dict[str, pd.DataFrame]) -> pd.DataFrame:
    """Both are judged on the hours that keep a value with the flags on: outages count, stuck readings do not."""
    first, last = tables["observations"].valid_at.agg(["min", "max"]).dt.ceil("h")
    scores = {}
    with workspace(**tables) as scratch:
        truth = scratch.sql("select site_id, variable, valid_at, value as truth from sensors_hourly").dropna()
        for name, skip in (("with flags", ()), ("without", get_args(Check))):
            (scratch.root / "gustline.toml").write_text(f"[quality]\nskip = {json.dumps(skip)}\n")
            scratch.run("backtest", "--from", first.isoformat(), "--to", last.isoformat(), "--horizon", 6)
            rows = scratch.sql(_FORECASTS).merge(truth)
            scores[name] = ((rows.value - rows.truth) ** 2).groupby([rows.variable, rows.site_id]).mean() ** 0.5
    table = pd.DataFrame(scores)
    return table.assign(**{"RMSE change, %": 100 * (table["with flags"] / table.without - 1)}).reset_index()


def simulated(site_count: int, times: pd.DatetimeIndex) -> dict[str, pd.DataFrame]:
    names, random = [f"simulated-{number}" for number in range(site_count)], np.random.default_rng(len(times))
    rows = pd.MultiIndex.from_product([times, names], names=["valid_at", "site_id"]).to_frame(index=False)
    rows["wind_speed_ms"] = random.uniform(3, 9, len(rows))
    rows["power_kw"] = (rows.wind_speed_ms + 0.2 * random.standard_normal(len(rows))) ** 3
    return {"sites": pd.DataFrame({"site_id": names, "kind": "wind", "capacity_kw": 1000}), "observations": rows}


def speed() -> None:
    for days in (40, 160):
        hours = pd.date_range("2024-01-01", periods=24 * days + 1, freq="h", tz="UTC")
        with workspace(**simulated(1000, hours[:-1])) as scratch:
            simulated(1000, hours[-1:])["observations"].to_parquet(scratch.root / "hour.parquet")
            cost = scratch.run("ingest", "observations", scratch.root / "hour.parquet")
            print(f"One more hour of 1,000 sites, after {days} days: {cost}")
    with workspace(**simulated(1, pd.date_range("2024-01-01", periods=30 * 86400, freq="s", tz="UTC"))) as scratch:
        print(f"The study of 30 days at 1 s: {scratch.run('turbine-study', '--site', 'simulated-0')}")


if __name__ == "__main__":
    parser = arguments(__doc__)
    parser.add_argument("--speed", action="store_true")
    options = parser.parse_args()
    if options.speed:
        speed()
    else:
        print(markdown(accuracy(longyuan(options.data)), 2))
