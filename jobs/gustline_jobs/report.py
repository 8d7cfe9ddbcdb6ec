"""Writes the fleet report."""

from collections.abc import Sequence
from pathlib import Path

from gustline.drafts import draft_of
from gustline.errors import GustlineError
from gustline.reports.fleet.document import FleetReport
from gustline.warehouse.database import Warehouse
from gustline_jobs.shared.sites import chosen_sites

FORMATS = {".html": FleetReport.html, ".pdf": FleetReport.pdf}


def report(warehouse: Warehouse, sites: Sequence[str] = (), output: Path | None = None) -> list[Path]:
    """To the file named, or else to `reports/fleet.html` and `reports/fleet.pdf` in the workspace."""
    if output and output.suffix.lower() not in FORMATS:
        raise GustlineError(f"{output}: the name must end in {' or '.join(FORMATS)}.")
    chosen_sites(warehouse, sites)
    document = FleetReport(warehouse, sites)
    paths = [output] if output else [warehouse.folder.reports / f"fleet{suffix}" for suffix in FORMATS]
    for path in paths:
        with draft_of(path) as draft:
            draft.write_bytes(FORMATS[path.suffix.lower()](document))
    return paths
