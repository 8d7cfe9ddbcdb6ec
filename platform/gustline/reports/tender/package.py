"""Gathers a tender package, and writes it with its manifest."""

import hashlib
import json
from pathlib import Path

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
    findings = Findings(warehouse, _only_site(warehouse) if site_id is None else site_id)
    site, node, height = files.file_word(findings.site_id), files.file_word(findings.summary["node"]), findings.height
    folder = output or warehouse.folder.root / "tender" / site
    _refuse_anothers(folder, findings.site_id)

    names = {
        "extension": f"{site}_extSerieLidarH{height}M.csv",
        "reference": f"{site}_{node}_extSerieLidarH{height}M.csv",
        "campaign": f"{site}_campaignH{height}M.csv",
        "statistics": f"{site}_statisticsH{height}M.csv",
        "tab": f"{site}_H{height}M.tab",
        "manifest": MANIFEST,
    }
    contents = {
        names["extension"]: files.series_csv(findings("long_term_wind", series=series), height),
        names["reference"]: files.series_csv(findings("long_term_wind", series="reference"), height),
        names["campaign"]: files.campaign_csv(findings),
        names["statistics"]: files.statistics_csv(findings),
        names["tab"]: files.wasp_tab(findings),
        f"{site}_report_{language}.pdf": report(findings, wording, series, names),
    }
    checksums = {name: hashlib.sha256(content).hexdigest() for name, content in contents.items()}
    manifest = findings.summary | {"series": series, "sha256": checksums}
    contents[MANIFEST] = f"{json.dumps(manifest, indent=2, default=str)}\n".encode()
    return _write(folder, contents)


def _only_site(warehouse: Warehouse) -> str:
    extended = [row["site_id"] for row in warehouse.rows("select site_id from marts.extensions order by site_id")]
    if not extended:
        raise GustlineError("No site has an extension yet; make one with `gustline extend`.")
    if len(extended) > 1:
        raise GustlineError(f"Choose a site with --site: {', '.join(extended)}.")
    return str(extended[0])


def _refuse_anothers(folder: Path, site_id: str) -> None:
    try:
        owner = json.loads((folder / MANIFEST).read_bytes())["site_id"]
    except FileNotFoundError:
        return
    except (ValueError, KeyError, TypeError):
        owner = None
    if owner != site_id:
        raise GustlineError(f"{folder} holds a {MANIFEST} that is not this site's; choose another with --output.")


def _write(folder: Path, contents: dict[str, bytes]) -> list[Path]:
    """No file takes its name until all are written, so a full disk leaves an earlier package whole."""
    folder.mkdir(parents=True, exist_ok=True)
    drafts = {name: folder / f".{name}.part" for name in contents}
    try:
        for name, draft in drafts.items():
            draft.write_bytes(contents[name])
        return [draft.replace(folder / name) for name, draft in drafts.items()]
    finally:
        for draft in drafts.values():
            draft.unlink(missing_ok=True)
