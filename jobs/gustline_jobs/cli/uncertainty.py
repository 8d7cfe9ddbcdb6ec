"""Commands for uncertainty."""

import typer

commands = typer.Typer()
