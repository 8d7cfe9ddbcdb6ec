"""Commands for resource."""

import typer

commands = typer.Typer()
