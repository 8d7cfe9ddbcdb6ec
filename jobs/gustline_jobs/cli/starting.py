"""`demo` and `init`."""

from pathlib import Path
from typing import Annotated

import typer

commands = typer.Typer()


@commands.command()
def demo(context: typer.Context, directory: Annotated[Path, typer.Argument(metavar="[DIR]")] = Path("demo")) -> None:
    """Load, forecast and report on a small simulated fleet."""
    from gustline_jobs.demo.tour import tour

    tour(context.obj / directory)


@commands.command()
def init(context: typer.Context, directory: Annotated[Path, typer.Argument(metavar="[DIR]")] = Path()) -> None:
    """Make a workspace: gustline.toml, the warehouse and an inbox."""
    from gustline_jobs.init import init

    print(f"The workspace {init(context.obj / directory).root} is ready. Next: gustline -C DIR ingest sites FILE")
