"""Commands for solar."""

import typer

commands = typer.Typer()
