"""What all commands share: the workspace option, and the way to its warehouse."""

from contextlib import AbstractContextManager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer.core import TyperGroup

from gustline import __version__
from gustline.workspace import Folder

if TYPE_CHECKING:
    from gustline.warehouse.database import Warehouse


class _Sections(TyperGroup):
    """Lists commands under their headings, which Typer does only through Rich, which is slow to import."""

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        sections: dict[str, list[tuple[str, str]]] = {}
        for name, command in self.commands.items():
            row = f"{name:13}", command.get_short_help_str(200)
            sections.setdefault(getattr(command, "rich_help_panel", ""), []).append(row)
        for heading, rows in sections.items():
            with formatter.section(heading):
                formatter.write_dl(rows)


app = typer.Typer(
    cls=_Sections,
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
    epilog="New here? Run `gustline demo`. A TIME is written 2024-03-01 or 2024-03-01T12:00, and is UTC unless it "
    "ends in an offset such as +01:00.",
)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"gustline {__version__}")
        raise typer.Exit


@app.callback()
def common(
    context: typer.Context,
    directory: Annotated[
        Path, typer.Option("-C", metavar="DIR", help="The workspace; comes before the command.")
    ] = Path(),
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
