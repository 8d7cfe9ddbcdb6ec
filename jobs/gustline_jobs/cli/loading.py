"""`ingest`."""

from pathlib import Path
from typing import Annotated

import typer

from gustline_jobs.cli.app import warehouse_of

commands = typer.Typer()


@commands.command()
def ingest(
    context: typer.Context,
    kind: Annotated[str, typer.Argument(help="sites, observations, nwp, reference or power-curve.")],
    files: Annotated[list[Path], typer.Argument(metavar="FILE...")],
) -> None:
    """Load files: all of them, or none if one is bad."""
    from gustline_jobs.ingest import ingest

    with warehouse_of(context) as warehouse:
        for file, load in zip(files, ingest(warehouse, kind, files), strict=True):
            outcome = f"{load.row_count:,} rows" if load.is_new else "nothing new; already loaded"
            print(f"{file}: {outcome} (load {load.load_id})")
