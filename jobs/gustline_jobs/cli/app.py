"""What all commands share: the workspace option, and the way to its warehouse."""

from contextlib import AbstractContextManager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gustline import __version__
from gustline.workspace import Folder

if TYPE_CHECKING:
    from gustline.warehouse.database import Warehouse

app = typer.Typer(no_args_is_help=True, add_completion=False, rich_markup_mode=None, pretty_exceptions_enable=False)
exports = typer.Typer(no_args_is_help=True, help="Write results to files.")

Sites = Annotated[list[str] | None, typer.Option("--site", metavar="ID", help="Only this site; may be repeated.")]
Timezone = Annotated[str, typer.Option(metavar="ZONE", help="The zone of the times written, such as Europe/Paris.")]


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"gustline {__version__}")
        raise typer.Exit


@app.callback()
def common(
    context: typer.Context,
    directory: Annotated[Path, typer.Option("-C", metavar="DIR", help="The workspace.")] = Path(),
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Forecasts and resource assessment for wind and solar sites, kept in a SQL warehouse."""
    context.obj = directory


def folder_of(context: typer.Context) -> Folder:
    return Folder.existing(context.obj)


def warehouse_of(context: typer.Context) -> AbstractContextManager["Warehouse"]:
    from gustline.warehouse.database import Warehouse

    return Warehouse.open(folder_of(context))
