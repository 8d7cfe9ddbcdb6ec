"""`demo` and `init`."""

from pathlib import Path
from typing import Annotated

import typer

commands = typer.Typer()

Directory = Annotated[Path, typer.Argument(metavar="DIR", help="The folder to make.")]


@commands.command()
def demo(context: typer.Context, directory: Directory = Path("demo")) -> None:
    """Load, forecast and report on a small simulated fleet."""
    from gustline_jobs.demo.tour import tour

    tour(context.obj / directory)


@commands.command()
def init(context: typer.Context, directory: Directory = Path()) -> None:
    """Make a workspace: gustline.toml, the warehouse and an inbox."""
    from gustline_jobs.init import init

    print("Building the warehouse; this takes some seconds ...", flush=True)
    root = init(context.obj / directory).root
    print(f"The workspace {root} is ready. Run commands in it, or name it with -C.")
    print("Next, `gustline ingest sites FILE`: a table with site_id, kind (wind or solar) and capacity_kw.")
