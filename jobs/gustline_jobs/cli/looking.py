"""`sql`, `runs` and `status`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from gustline_jobs.cli.app import folder_of, warehouse_of
from gustline_jobs.cli.display import show, show_table

commands = typer.Typer()

MOST_ROWS_SHOWN = 1000


@commands.command()
def sql(
    context: typer.Context,
    query: str,
    output: Annotated[Path | None, typer.Option(metavar="FILE", help="Write to a .csv or .parquet file.")] = None,
) -> None:
    """Ask the warehouse a question."""
    from gustline.warehouse.query import ask, reading, save

    with reading(folder_of(context)) as connection:
        answer = ask(connection, query)
        if output:
            save(answer, output)
            return
        rows = answer.fetchmany(MOST_ROWS_SHOWN + 1)
        show(answer.columns, rows[:MOST_ROWS_SHOWN])
        if len(rows) > MOST_ROWS_SHOWN:
            print(f"Only the first {MOST_ROWS_SHOWN} rows are shown; --output FILE gives all.", file=sys.stderr)


@commands.command()
def runs(context: typer.Context, last: Annotated[int, typer.Option(min=1, help="How many to show.")] = 20) -> None:
    """List the latest runs."""
    with warehouse_of(context) as warehouse:
        show_table(
            warehouse.table(
                "select run_id, job, mode, status, started_at, round(epoch(finished_at - started_at), 1) as seconds,"
                " message from (from marts.runs order by run_id desc limit $last) order by run_id",
                last=last,
            )
        )


@commands.command()
def status(context: typer.Context) -> None:
    """Show how current each site's data and forecasts are."""
    from gustline_jobs.status import status

    with warehouse_of(context) as warehouse:
        show_table(status(warehouse))
