"""`gustline demo`: the main job from end to end, by the same path as real files."""

import shlex
import shutil
from datetime import UTC, datetime, timedelta
from pathlib import Path

from gustline.errors import GustlineError
from gustline.warehouse.database import Warehouse
from gustline_jobs.cli.display import show_table
from gustline_jobs.demo.wind import wind_fleet
from gustline_jobs.forecasting.job import Options, backtest, forecast
from gustline_jobs.ingest import ingest
from gustline_jobs.init import init

DAYS, BACKTEST_DAYS = 90, 60
LABEL = "SIMULATED.txt"

_SKILL = """
    select
        site_id, horizon_h,
        round(max(rmse_pct) filter (model = 'nwp'), 1) as nwp,
        round(max(rmse_pct) filter (model = 'persistence'), 1) as persistence,
        round(max(rmse_pct) filter (model = 'a2'), 1) as a2,
        round(max(rmse_pct) filter (model = 'blend'), 1) as blend
    from marts.skill where variable = 'power_kw' and horizon_h in (1, 6, 12)
    group by all order by all
"""
_TO_TRY = (
    "from latest_forecasts where site_id = 'simulated-ridge' order by variable, valid_at",
    "select site_id, variable, reference, gain_pct, low_pct, high_pct from skill_gains"
    " where model = 'blend' and breakdown = 'all' order by all",
    "select member, weight from model_weights where mode = 'live' and model = 'blend'"
    " and site_id = 'simulated-coast' and variable = 'power_kw' and horizon_h = 3",
)


def tour(root: Path) -> None:
    _clear(root)
    now = datetime.now(UTC).replace(minute=0, second=0, microsecond=0)
    print(f"Making a workspace of SIMULATED data in {root} ...", flush=True)
    with Warehouse.open(init(root)) as warehouse:
        (root / "files").mkdir()
        for kind, table in wind_fleet(now, DAYS).items():
            file = root / "files" / f"simulated_{kind}.csv"
            table.to_csv(file, index=False, date_format="%Y-%m-%dT%H:%M:%SZ")
            ingest(warehouse, kind, [file], shape=False)
        warehouse.shape()
        print(f"Replaying {BACKTEST_DAYS} days and issuing a live forecast ...", flush=True)
        backtest(warehouse, now - timedelta(days=BACKTEST_DAYS), now - timedelta(hours=1), "1h", Options())
        forecast(warehouse, now, Options())
        print("\nRMSE of power in % of capacity, on simulated data:\n")
        show_table(warehouse.table(_SKILL))
    print("\nTo try:\n")
    for query in _TO_TRY:
        print(f'  gustline -C {shlex.quote(str(root))} sql "{query}"')


def _clear(root: Path) -> None:
    """Replaces an earlier demo, and nothing else."""
    if (root / LABEL).is_file():
        shutil.rmtree(root)
    elif root.exists() and any(root.iterdir()):
        raise GustlineError(f"{root} is not empty; name another folder for the demo.")
    root.mkdir(parents=True, exist_ok=True)
    (root / LABEL).write_text(
        "All data here are simulated. Running `gustline demo` on this folder again replaces it.\n"
    )
