"""`report`."""

from pathlib import Path
from typing import Annotated

import typer

from gustline_jobs.cli.app import warehouse_of

commands = typer.Typer()


@commands.command()
def report(
    context: typer.Context,
    sites: Annotated[
        list[str] | None, typer.Option("--site", metavar="ID", help="A page for this site only; may be repeated.")
    ] = None,
    output: Annotated[
        Path | None, typer.Option(metavar="FILE", help="An .html or .pdf file; by default both, in reports/.")
    ] = None,
) -> None:
    """Write the fleet report."""
    from gustline_jobs.report import report

    with warehouse_of(context) as warehouse:
        for path in report(warehouse, sites or (), output):
            print(path)
