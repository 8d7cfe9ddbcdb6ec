"""Commands for quality."""

import typer

commands = typer.Typer()
