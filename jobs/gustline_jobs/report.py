"""Writes the fleet report."""

from collections.abc import Sequence
from pathlib import Path

from gustline.drafts import draft_of, format_of
from gustline.reports.fleet.document import FleetReport
from gustline.warehouse.database import Warehouse
from gustline_jobs.shared.sites import chosen_sites

FORMATS = {".html": FleetReport.html, ".pdf": FleetReport.pdf}


def report(warehouse: Warehouse, sites: Sequence[str] = (), output: Path | None = None) -> list[Path]:
    """To the file named, or else to `reports/fleet.html` and `reports/fleet.pdf` in the workspace."""
    paths = [output] if output else [warehouse.folder.reports / f"fleet{suffix}" for suffix in FORMATS]
    renderings = {path: FORMATS[format_of(path, FORMATS)] for path in paths}
    chosen_sites(warehouse, sites)
    document = FleetReport(warehouse, sites)
    for path, render in renderings.items():
        with draft_of(path) as draft:
            draft.write_bytes(render(document))
    return paths
