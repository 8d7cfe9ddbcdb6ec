"""The command line. Each module adds its commands to `app`, and imports its job only when called."""

import io
import sys

from gustline.errors import GustlineError
from gustline.workspace import Folder
from gustline_jobs.cli import (
    forecasting,
    loading,
    looking,
    operations,
    quality,
    reporting,
    resource,
    solar,
    starting,
    uncertainty,
)
from gustline_jobs.cli.app import app, exports

for group in (starting, loading, quality, forecasting, uncertainty, resource, solar, looking, reporting, operations):
    app.add_typer(group.commands)
app.add_typer(exports, name="export")


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a name that the terminal cannot show is no fault
    try:
        # A plain look-up skips the parser, which would take as long as all the rest.
        match sys.argv[1:] if sys.argv[1:2] == ["-C"] else ["-C", ".", *sys.argv[1:]]:
            case ["-C", directory, "sql", query] if not query.startswith("-"):
                looking.look_up(Folder.existing(directory), query)
            case _:
                app(prog_name="gustline")
    except (KeyboardInterrupt, BrokenPipeError):
        sys.exit(130)
    except GustlineError as error:
        sys.exit(f"Error: {error}")
    except OSError as error:
        sys.exit(f"Error: {f'{error.filename}: ' if error.filename else ''}{error.strerror or error}")
