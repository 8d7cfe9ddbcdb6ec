"""What the quality flags do to forecasts of Longyuan's farms."""

import json
from typing import get_args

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


if __name__ == "__main__":
    print(markdown(accuracy(longyuan(arguments(__doc__).parse_args().data)), 2))
