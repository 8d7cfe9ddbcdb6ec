"""Options that several commands have, so that the same thing has the same name and help everywhere."""

from pathlib import Path
from typing import Annotated

import typer


def known_zone(name: str | None) -> str | None:
    if name in (None, "UTC"):
        return name
    from gustline.settings.zones import zone_key

    try:
        return zone_key(str(name))
    except ValueError as error:
        raise typer.BadParameter(f"{name!r} {error}.") from error


Sites = Annotated[list[str] | None, typer.Option("--site", metavar="ID", help="Only this site; may be repeated.")]
OneSite = Annotated[str | None, typer.Option(metavar="ID", help="The site; needed if there are several.")]
Site = Annotated[str, typer.Option(metavar="ID", help="The site.")]
Model = Annotated[str, typer.Option(metavar="NAME", help="The model, as marts.forecasts names it.")]
Reason = Annotated[str, typer.Option(metavar="TEXT", help="Why, for the record.", show_default=False)]
DryRun = Annotated[bool, typer.Option("--dry-run", help="Say what would be done, and change nothing.")]
TableFile = Annotated[Path, typer.Option(metavar="FILE", help="A .csv, .parquet or .xlsx file.")]
Timezone = Annotated[
    str, typer.Option(metavar="ZONE", callback=known_zone, help="The zone to write times in, such as Europe/Paris.")
]
