"""Gathers a tender package, and writes it with its manifest."""

import hashlib
import json
from contextlib import ExitStack, suppress
from pathlib import Path

from gustline.drafts import draft_of
from gustline.errors import GustlineError
from gustline.reports.tender import files
from gustline.reports.tender.findings import Findings
from gustline.reports.tender.report import report
from gustline.reports.tender.wording import Wording
from gustline.warehouse.database import Warehouse

MANIFEST = "manifest.json"
DELIVERABLE = ("estimate", "matched")


def export_tender(
    warehouse: Warehouse,
    site_id: str | None = None,
    output: Path | None = None,
    *,
    language: str = "en",
    series: str = "estimate",
) -> list[Path]:
    """Writes the package of the site's newest extension, by default to `tender/SITE` in the workspace."""
    if series not in DELIVERABLE:
        raise GustlineError(f"The series to deliver must be {' or '.join(DELIVERABLE)}, not {series!r}.")
    wording = Wording(language)
    findings = Findings(warehouse, site_id)
    site, node, height = files.file_word(findings.site_id), files.file_word(findings.summary["node"]), findings.height
    folder = output or warehouse.folder.root / "tender" / site
    earlier = _earlier_checksums(folder, findings.site_id)

    names = {
        "extension": f"{site}_extSerieLidarH{height}M.csv",
        "reference": f"{site}_{node}_extSerieLidarH{height}M.csv",
        "campaign": f"{site}_campaignH{height}M.csv",
        "statistics": f"{site}_statisticsH{height}M.csv",
        "tab": f"{site}_H{height}M.tab",
        "manifest": MANIFEST,
    }
    data = {
        names["extension"]: files.series_csv(findings("long_term_wind", series=series), height),
        names["reference"]: files.series_csv(findings("long_term_wind", series="reference"), height),
        names["campaign"]: files.campaign_csv(findings),
        names["statistics"]: files.statistics_csv(findings),
        names["tab"]: files.wasp_tab(findings),
    }
    contents = data | {f"{site}_report_{language}.pdf": report(findings, wording, series, names)}

    # An earlier export's other files stay only if they tell of the same series, as a report in another language does.
    others = {
        file.name: checksum
        for file in sorted(folder.glob("*"))
        if file.name not in contents
        and (checksum := earlier.get(file.name))
        and checksum == _checksum(file.read_bytes())
    }
    is_same = all(earlier.get(name) == _checksum(contents[name]) for name in data)
    checksums = {name: _checksum(content) for name, content in contents.items()} | (others if is_same else {})
    manifest = findings.summary | {"series": series, "sha256": dict(sorted(checksums.items()))}
    contents[MANIFEST] = f"{json.dumps(manifest, indent=2, default=str)}\n".encode()
    written = _write(folder, contents)
    for name in others.keys() - checksums.keys():
        (folder / name).unlink()
    return written


def _checksum(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _earlier_checksums(folder: Path, site_id: str) -> dict[str, str]:
    """Those of the package that the folder holds, by file name. Another site's package is never written over."""
    if folder.exists() and not folder.is_dir():
        raise GustlineError(f"{folder} is a file; give --output a folder.")
    if not (folder / MANIFEST).exists():
        return {}
    with suppress(ValueError, KeyError, TypeError):
        manifest = json.loads((folder / MANIFEST).read_bytes())
        if manifest["site_id"] == site_id:
            return dict(manifest["sha256"])
    raise GustlineError(f"{folder} holds a {MANIFEST} that is not this site's; choose another with --output.")


def _write(folder: Path, contents: dict[str, bytes]) -> list[Path]:
    """No file takes its name until all are written, so a full disk leaves an earlier package whole."""
    with ExitStack() as drafts:
        for name in reversed(contents):  # so the manifest takes its name last
            drafts.enter_context(draft_of(folder / name)).write_bytes(contents[name])
    return [folder / name for name in contents]
