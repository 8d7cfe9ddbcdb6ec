"""`extend` and `export tender`."""

from pathlib import Path
from typing import Annotated

import typer

from gustline_jobs.cli.app import Sites, exports, warehouse_of
from gustline_jobs.cli.display import show_run, show_table

commands = typer.Typer()

_HEADLINES = """
    select site_id, node, extensions.model, round(rmse, 2) as held_out_rmse_ms,
        round(p50, 2) as p50_ms, round(p90, 2) as p90_20_years_ms
    from marts.extensions
    join marts.extension_scores as scores using (run_id, site_id)
    join marts.exceedance_levels using (run_id, site_id, variable)
    where run_id = $run_id and variable = 'wind_speed_ms' and scores.model = 'estimate' and period_years = 20
    order by site_id
"""


@commands.command()
def extend(
    context: typer.Context,
    sites: Sites = None,
    study: Annotated[bool, typer.Option("--study", help="Run the whole published protocol; takes minutes.")] = False,
) -> None:
    """Extend a wind campaign to the span of its reference."""
    from gustline_jobs.extension.job import extend

    with warehouse_of(context) as warehouse:
        run = extend(warehouse, sites or (), study=study)
        show_table(warehouse.table(_HEADLINES, run_id=run.run_id))
    show_run(run, "the series are in marts.long_term_wind; `gustline export tender` delivers them.")


@exports.command()
def tender(
    context: typer.Context,
    site: Annotated[str | None, typer.Option(metavar="ID", help="The site; needed if several are extended.")] = None,
    output: Annotated[Path | None, typer.Option(metavar="DIR", help="By default tender/SITE in the workspace.")] = None,
    language: Annotated[str, typer.Option(metavar="en|fr", help="The language of the report.")] = "en",
    series: Annotated[str, typer.Option(metavar="estimate|matched", help="The series to deliver.")] = "estimate",
) -> None:
    """Write a long-term extension as a tender package: series, statistics and a PDF report."""
    from gustline.reports.tender.package import export_tender

    with warehouse_of(context) as warehouse:
        for path in export_tender(warehouse, site, output, language=language, series=series):
            print(path)
