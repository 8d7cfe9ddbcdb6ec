"""Prints the tables of docs/wind.md: each wind model against its references, on GEFCom2012 and Longyuan."""

import pandas as pd

from farms import gefcom2012, longyuan
from measure import Scratch, arguments, markdown, workspace

# Scores are averaged over the horizons of a site, and then over sites.
TABLE = """
    select
        model,
        avg(coalesce(rmse_pct, rmse)) filter (horizon_h = 1) as "RMSE 1 h",
        avg(coalesce(rmse_pct, rmse)) filter (horizon_h <= 6) as "1–6 h",
        avg(coalesce(rmse_pct, rmse)) filter (horizon_h > 6) as "7–12 h",
        avg(gain_over_nwp_pct) filter (horizon_h <= 6) as "over NWP",
        avg(gain_over_mos_pct) filter (horizon_h <= 6) as "over MOS",
        avg(gain_over_persistence_pct) filter (horizon_h <= 6) as "over persistence",
        avg(gain_over_best_member_pct) filter (horizon_h <= 6) as "over best member",
        avg(gain_over_worst_member_pct) filter (horizon_h <= 6) as "over worst member"
    from skill where variable = '{variable}' and ({every_model} or not regexp_matches(model, '_(order|c)\\d|_curve'))
    group by model order by "1–6 h"
"""


def show(space: Scratch, title: str, variable: str, *, every_model: bool) -> None:
    table = space.sql(TABLE.format(variable=variable, every_model=every_model))
    errors = table.columns[1:4]
    table[errors] = table[errors].map(("{:.2f}" if variable == "wind_speed_ms" else "{:.1f}").format)
    print(f"\n{title}\n\n{markdown(table)}", flush=True)


def main() -> None:
    parser = arguments(__doc__)
    parser.add_argument("--every-model", action="store_true", help="show each filter and first-step combination too")
    options = parser.parse_args()
    with workspace(**gefcom2012(options.data)) as space:
        space.run("backtest", "--from", "2010-01-01", "--to", "2010-12-31T23:00", "--all-models")
        show(space, "GEFCom2012, power", "power_kw", every_model=options.every_model)
    tables = longyuan(options.data)
    with workspace(**tables) as space:
        for site, hours in tables["observations"].groupby("site_id").valid_at:
            start = hours.min().ceil("D") + pd.Timedelta(days=30)
            space.run("backtest", "--from", start, "--to", hours.max(), "--site", site, "--all-models")
        show(space, "Longyuan, speed", "wind_speed_ms", every_model=True)
        show(space, "Longyuan, power", "power_kw", every_model=options.every_model)


if __name__ == "__main__":
    main()
