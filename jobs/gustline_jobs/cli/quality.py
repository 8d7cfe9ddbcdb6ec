"""`diagnose`, `exclude`, `power-curves` and `turbine-study`."""

from pathlib import Path
from typing import Annotated

import typer

from gustline_jobs.cli.app import Sites, warehouse_of
from gustline_jobs.cli.display import printable, show_run, show_table

commands = typer.Typer()

Site = Annotated[str, typer.Option("--site", metavar="ID", help="The site.")]
Start = Annotated[str | None, typer.Option("--from", metavar="TIME", help="Use only what was measured after this.")]
End = Annotated[str | None, typer.Option("--to", metavar="TIME", help="Use only what was measured up to this.")]

_FINDINGS = "select site_id, message from marts.diagnoses where run_id = $run_id order by site_id, diagnosis, message"
_CURVES = """
    select site_id, asset_id, sum(sample_size)::bigint as hours, count(*) as bins,
        round(max(wind_speed_ms), 1) as up_to_ms, round(max(power_kw), 1) as top_kw, is_density_corrected
    from marts.power_curves where run_id = $run_id group by all order by site_id, asset_id nulls first
"""
_FITS = """
    select asset_id, model, rated_kw, sample_size, intercept, slope, sigma, round(r_squared, 3) as r_squared,
        round(breusch_pagan, 1) as breusch_pagan, round(power_coefficient, 3) as power_coefficient
    from marts.turbine_fits where run_id = $run_id and is_main order by asset_id, model
"""


@commands.command()
def diagnose(context: typer.Context, sites: Sites = None) -> None:
    """Look for wrong clocks, directions and units, and for broken sensors."""
    from gustline_jobs.diagnose import diagnose

    with warehouse_of(context) as warehouse:
        run = diagnose(warehouse, sites or ())
        findings = warehouse.rows(_FINDINGS, run_id=run.run_id)
    for finding in findings:
        print(printable(f"{finding['site_id']}: {finding['message']}"))
    count = f"{len(findings) or 'no'} suspected fault{'s' * (len(findings) != 1)}"
    show_run(run, f"{count}. Coverage and flags by month are in marts.data_quality.")


@commands.command()
def exclude(
    context: typer.Context,
    site: Site,
    start: Annotated[str, typer.Option("--from", metavar="TIME", help="The period's start.")],
    end: Annotated[str | None, typer.Option("--to", metavar="TIME", help="Its end; by default it has none.")] = None,
    asset: Annotated[str | None, typer.Option(metavar="ID", help="Only this turbine or instrument.")] = None,
    height: Annotated[float | None, typer.Option(metavar="METRES", help="Only this height.")] = None,
    variable: Annotated[str | None, typer.Option(metavar="NAME", help="Only this one, such as power_kw.")] = None,
    reason: Annotated[str | None, typer.Option(metavar="TEXT", help="Why, for the record.")] = None,
) -> None:
    """Leave a period's measurements out of everything. Nothing is deleted."""
    from gustline_jobs.loading.exclude import exclude

    with warehouse_of(context) as warehouse:
        load_id = exclude(
            warehouse, site, start, end, asset_id=asset, height_m=height, variable=variable, reason=reason
        )
        hours = warehouse.value(
            "select count(distinct valid_at) from marts.sensors_hourly where site_id = $site and flag = 'excluded'",
            site=site,
        )
    print(f"Recorded as load {load_id}. The site now has exclusions in {hours:,} measured hours.")


@commands.command()
def power_curves(context: typer.Context, sites: Sites = None, start: Start = None, end: End = None) -> None:
    """Measure the power curve of each wind site and turbine."""
    from gustline_jobs.curves import power_curves

    with warehouse_of(context) as warehouse:
        run = power_curves(warehouse, sites or (), start, end)
        show_table(warehouse.table(_CURVES, run_id=run.run_id))
    show_run(run, "the curves are in marts.power_curves.")


@commands.command()
def turbine_study(
    context: typer.Context,
    site: Site,
    assets: Annotated[
        list[str] | None, typer.Option("--asset", metavar="ID", help="Only this turbine; may be repeated.")
    ] = None,
    start: Start = None,
    end: End = None,
    rated_kw: Annotated[float | None, typer.Option(metavar="KW", help="By default read from the data.")] = None,
    rotor_diameter: Annotated[float | None, typer.Option(metavar="METRES", help="For the power coefficient.")] = None,
    output: Annotated[Path | None, typer.Option(metavar="FILE.pdf", help="By default in the workspace.")] = None,
) -> None:
    """Fit the scatter of each turbine's curve, reading by reading, and plot it."""
    from gustline_jobs.curves.study import Options, turbine_study

    with warehouse_of(context) as warehouse:
        output = output or warehouse.folder.root / "turbine-study.pdf"
        run = turbine_study(warehouse, site, Options(tuple(assets or ()), start, end, rated_kw, rotor_diameter), output)
        show_table(warehouse.table(_FITS, run_id=run.run_id))
    show_run(run, f"the fits are in marts.turbine_fits and marts.turbine_curves, the plots in {output}.")
