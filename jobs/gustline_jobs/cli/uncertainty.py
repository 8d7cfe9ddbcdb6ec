"""`intervals`, `commitment` and `export announcements`."""

from pathlib import Path
from typing import Annotated

import typer

from gustline_jobs.cli.app import Sites, exports, warehouse_of
from gustline_jobs.cli.display import show_run, show_table

commands = typer.Typer()

Model = Annotated[str, typer.Option(metavar="NAME", help="The forecast to announce, such as vendor:acme.")]

_FITS = """
    select site_id, model, lead_h, sample_size, gamma, gamma_low, gamma_high, round(sigma, 3) as sigma,
        round(ar1, 2) as ar1, ar_order
    from marts.gamma_fits where run_id = $run_id order by all
"""
_COMMITMENTS = """
    select site_id, method, battery, round(battery_power_kw) as power_kw, round(battery_energy_kwh) as energy_kwh,
        round(outside_pct, 1) as outside_pct, round(revenue_lost_pct, 1) as revenue_lost_pct, meets_target
    from marts.commitments where run_id = $run_id order by site_id, method desc, battery != 'none', battery
"""


@commands.command()
def intervals(context: typer.Context, sites: Sites = None) -> None:
    """Fit the γ model to stored forecasts of power, ours and vendors'."""
    from gustline_jobs.intervals import intervals

    with warehouse_of(context) as warehouse:
        run = intervals(warehouse, sites or ())
        show_table(warehouse.table(_FITS, run_id=run.run_id))
    show_run(run, "the fits are in marts.gamma_fits.")


@commands.command()
def commitment(
    context: typer.Context,
    sites: Sites = None,
    model: Model = "blend",
    battery_kw: Annotated[float | None, typer.Option(metavar="KW", help="The power of a battery to try.")] = None,
    battery_kwh: Annotated[float | None, typer.Option(metavar="KWH", help="Its usable energy.")] = None,
) -> None:
    """Replay day-ahead announcements, and size the battery that keeps them."""
    from gustline_jobs.commitment.job import commitment

    with warehouse_of(context) as warehouse:
        run = commitment(warehouse, sites or (), model=model, battery_kw=battery_kw, battery_kwh=battery_kwh)
        show_table(warehouse.table(_COMMITMENTS, run_id=run.run_id))
    show_run(run, "the results are in marts.commitments, marts.storage_tradeoff and marts.announcements.")


@exports.command()
def announcements(
    context: typer.Context,
    output: Annotated[Path, typer.Option(metavar="FILE", help="A .csv, .parquet or .xlsx file.")],
    sites: Sites = None,
    day: Annotated[str | None, typer.Option(metavar="DATE", help="The local day; by default tomorrow.")] = None,
    model: Model = "blend",
) -> None:
    """Write the schedule to announce for one day."""
    from gustline_jobs.exports.announcements import export_announcements

    with warehouse_of(context) as warehouse:
        count = export_announcements(warehouse, output, sites or (), day=day, model=model)
    print(f"Wrote {count} steps to {output}.")
