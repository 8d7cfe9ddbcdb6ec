"""`schedule`, `publish`, the exports of marts and runs, and the care of the data."""

from pathlib import Path
from typing import Annotated

import typer

from gustline.workspace import Folder
from gustline_jobs.cli.app import Sites, Timezone, exports, folder_of, warehouse_of

commands = typer.Typer()

Postgres = Annotated[bool, typer.Option("--postgres", help="Also publish to the server in GUSTLINE_POSTGRES_URL.")]
Output = Annotated[Path, typer.Option(metavar="FILE", help="A .csv, .parquet or .xlsx file.")]


@commands.command()
def schedule(
    context: typer.Context,
    once: Annotated[bool, typer.Option("--once", help="Do what is due and exit, with 1 if any of it failed.")] = False,
    postgres: Postgres = False,
) -> None:
    """Load the inbox, forecast, score, publish, report and export, until stopped."""
    from gustline_jobs.scheduling.service import serve

    if not serve(folder_of(context), once=once, to_postgres=postgres):
        raise typer.Exit(1)


@commands.command()
def publish(context: typer.Context, postgres: Postgres = False) -> None:
    """Replace the copy of the marts that BI tools read."""
    from gustline.warehouse.postgres import address, mirror
    from gustline.warehouse.publishing import publish

    if postgres:
        address()
    with warehouse_of(context) as warehouse:
        publish(warehouse)
    print(f"Published {warehouse.folder.published}")
    if postgres:
        print(f"Published to PostgreSQL; rows sent: {mirror(warehouse.folder):,}")


@exports.command()
def mart(
    context: typer.Context,
    name: Annotated[str, typer.Argument(metavar="MART", help="Such as forecasts, or custom.NAME for your own.")],
    output: Output,
    sites: Sites = None,
    timezone: Timezone = "UTC",
) -> None:
    """Write a mart."""
    from gustline.warehouse.query import reading
    from gustline_jobs.exports.stored import export_mart

    with reading(folder_of(context), marts_suffice=True) as connection:
        print(f"{output}: {export_mart(connection, name, output, sites or (), timezone):,} rows")


@exports.command()
def run(
    context: typer.Context,
    run_id: Annotated[int, typer.Argument(metavar="RUN", min=1, max=2**31 - 1, help="As `gustline runs` lists it.")],
    output: Output,
    sites: Sites = None,
    timezone: Timezone = "UTC",
) -> None:
    """Write all that one run stored, even if superseded: a sheet or a file for each table."""
    from gustline.warehouse.query import reading
    from gustline_jobs.exports.stored import export_run

    with reading(folder_of(context)) as connection:
        for path, count in export_run(connection, run_id, output, sites or (), timezone).items():
            print(f"{path}: {count:,} rows")


@exports.command()
def dictionary(context: typer.Context) -> None:
    """Print every mart and column with its meaning, in Markdown."""
    from gustline.warehouse.marts import dictionary
    from gustline.warehouse.query import reading

    with reading(folder_of(context)) as connection:
        print(dictionary(connection), end="")


@commands.command()
def backup(
    context: typer.Context,
    output: Annotated[Path | None, typer.Option(metavar="FILE", help="A .zip file; by default in backups/.")] = None,
) -> None:
    """Save the warehouse, the settings and your own models in one file."""
    from gustline.warehouse import access, backups, versions

    folder = folder_of(context)
    with access.turn(folder):
        versions.stored(versions.present(folder))  # a file that cannot be opened must not replace a good backup
        print(backups.save(folder, output or backups.dated(folder, "backup")))


@commands.command()
def restore(context: typer.Context, file: Annotated[Path, typer.Argument(exists=True, dir_okay=False)]) -> None:
    """Put a backup in the workspace's place, or in a new folder. What it replaces is saved first."""
    from gustline.warehouse import access, backups

    folder = Folder(context.obj.resolve())
    folder.root.mkdir(parents=True, exist_ok=True)
    with access.turn(folder):
        replaced = backups.restore(folder, file)
    folder.inbox.mkdir(exist_ok=True)
    print(f"Restored {folder.root}." + (f" What it held is in {replaced}." if replaced else ""))


@commands.command()
def withdraw(
    context: typer.Context,
    load_ids: Annotated[list[int], typer.Argument(metavar="LOAD...", help="As marts.loads lists them.")],
    reason: Annotated[str, typer.Option(metavar="TEXT", help="Kept with the record of the load.")] = "",
) -> None:
    """Take back wrong loads. Their rows stay in the warehouse, and count no longer."""
    from gustline.warehouse.upkeep import withdraw

    with warehouse_of(context) as warehouse:
        for load_id, name in withdraw(warehouse, load_ids, reason).items():
            print(f"Withdrew load {load_id} ({name}).")
    print("Earlier runs stay as they were; the next ones learn without it.")


@commands.command()
def prune(
    context: typer.Context,
    before: Annotated[str | None, typer.Option(metavar="TIME", help="Only runs that started before this.")] = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Say what would go, and delete nothing.")] = False,
) -> None:
    """Delete the results of runs that later ones have wholly superseded."""
    from gustline.warehouse.upkeep import prune
    from gustline_jobs.shared.times import parse_time

    with warehouse_of(context) as warehouse:
        run_ids, count = prune(warehouse, parse_time(before) if before else None, dry_run=dry_run)
    which = f"run{'s' * (len(run_ids) > 1)} {', '.join(map(str, run_ids))}"
    print(f"{'Would delete' if dry_run else 'Deleted'} {count:,} rows of {which}." if run_ids else "Nothing to prune.")
