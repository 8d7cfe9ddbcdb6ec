"""`gustline demo`: the product from end to end, by the same path as real files."""

import shlex
import shutil
from datetime import UTC, datetime, timedelta
from pathlib import Path

from gustline.errors import GustlineError
from gustline.warehouse.database import Warehouse
from gustline_jobs.cli.display import show_table
from gustline_jobs.curves import power_curves
from gustline_jobs.demo.campaign import campaign
from gustline_jobs.demo.solar import solar_site
from gustline_jobs.demo.wind import wind_fleet
from gustline_jobs.extension.job import extend
from gustline_jobs.forecasting.job import Options, backtest, forecast
from gustline_jobs.init import init
from gustline_jobs.loading.ingest import ingest
from gustline_jobs.report import report

DAYS, BACKTEST_DAYS, HORIZON_H = 60, 30, 24
LEVELS = (0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95)
LABEL = "SIMULATED.txt"

_FINDINGS = {
    "RMSE of power in % of capacity": """
        select
            site_id, horizon_h,
            round(max(rmse_pct) filter (model = 'nwp'), 1) as nwp,
            round(max(rmse_pct) filter (model = 'persistence'), 1) as persistence,
            round(max(rmse_pct) filter (model = 'blend'), 1) as blend
        from marts.skill where variable = 'power_kw' and horizon_h in (1, 6, 24)
        group by all order by all
    """,
    "Power in six hours, with its 80 % interval": """
        select
            site_id, valid_at, round(latest.value) as blend_kw,
            round(max(quantiles.value) filter (quantile_level = 0.1)) as low_kw,
            round(max(quantiles.value) filter (quantile_level = 0.9)) as high_kw
        from marts.latest_forecasts as latest
        join marts.forecast_quantiles as quantiles using (run_id, site_id, variable, valid_at)
        where variable = 'power_kw' and latest.horizon_h = 6 and model = 'blend'
        group by all order by all
    """,
    "Long-term wind from five months of mast": """
        select site_id, variable, round(p50, 2) as p50, round(p90, 2) as p90
        from marts.exceedance_levels where period_years = 20 order by all
    """,
}
_TO_TRY = (
    "sql \"from latest_forecasts where site_id = 'simulated-ridge' order by variable, valid_at\"",
    'sql "select site_id, variable, reference, gain_pct, low_pct, high_pct from skill_gains'
    " where model = 'blend' and breakdown = 'all' order by all\"",
    "sql \"select member, weight from model_weights where mode = 'live' and model = 'blend'"
    " and site_id = 'simulated-coast' and variable = 'power_kw' and horizon_h = 3\"",
    "export tender",
)


def tour(root: Path) -> None:
    _clear(root)
    now = datetime.now(UTC).replace(minute=0, second=0, microsecond=0)
    print(f"Making a workspace of SIMULATED data in {root}. All this takes a minute or two ...", flush=True)
    with Warehouse.open(init(root)) as warehouse:
        plants = _load(warehouse, now)
        print(f"Replaying {BACKTEST_DAYS} days and issuing a live forecast ...", flush=True)
        first, last = now - timedelta(days=BACKTEST_DAYS), now - timedelta(hours=1)
        backtest(warehouse, first, last, "1h", Options(plants, HORIZON_H, quantiles=LEVELS))
        forecast(warehouse, now, Options(plants, HORIZON_H, quantiles=LEVELS, scenarios=30))
        power_curves(warehouse)
        print("Extending a campaign and writing the report ...", flush=True)
        extend(warehouse)
        [page] = report(warehouse, output=warehouse.folder.reports / "fleet.html")
        for title, query in _FINDINGS.items():
            print(f"\n{title}, on simulated data:\n")
            show_table(warehouse.table(query))
    print("\nTo try:\n")
    for command in _TO_TRY:
        print(f"  gustline -C {shlex.quote(str(root))} {command}")
    print(f"\nThe report: {page.as_uri()}")


def _load(warehouse: Warehouse, now: datetime) -> tuple[str, ...]:
    """Writes and loads the files, and returns the sites that are to be forecast."""
    parts = {"wind": wind_fleet(now, DAYS, seed=5), "solar": solar_site(now, DAYS), "mast": campaign(now)}
    folder = warehouse.folder.root / "files"
    folder.mkdir()
    for name, tables in parts.items():
        for kind, table in tables.items():
            file = folder / f"simulated_{name}_{kind}.csv"
            table.to_csv(file, index=False)
            ingest(warehouse, kind, [file], shape=False)
    warehouse.shape()
    return (*parts["wind"]["sites"].site_id, *parts["solar"]["sites"].site_id)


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
