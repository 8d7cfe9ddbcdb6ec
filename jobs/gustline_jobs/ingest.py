"""Loads files."""

import hashlib
from collections.abc import Sequence
from datetime import datetime
from pathlib import Path

import pyarrow as pa

from gustline.errors import GustlineError
from gustline.readers import tidy
from gustline.readers.layout import LAYOUTS
from gustline.warehouse import loads
from gustline.warehouse.database import Warehouse
from gustline.warehouse.loads import Load
from gustline.warehouse.tables import metadata


def ingest(
    warehouse: Warehouse,
    kind: str,
    files: Sequence[Path],
    *,
    source: str | None = None,
    arrived_at: datetime | None = None,
    shape: bool = True,
) -> list[Load]:
    """Loads all the files or none. With `shape` off, the caller shapes the warehouse once after several loads."""
    if kind not in LAYOUTS:
        raise GustlineError(f"{kind!r} is not a kind of file; choose from {', '.join(LAYOUTS)}.")
    if source is not None and source not in warehouse.settings.sources:
        raise GustlineError(f"gustline.toml has no section [sources.{source}].")
    try:
        loaded = [_load(warehouse, kind, file, arrived_at) for file in files]
    except GustlineError:
        warehouse.close()
        raise
    warehouse.commit()
    if shape:
        warehouse.shape()
    return loaded


def _load(warehouse: Warehouse, kind: str, file: Path, arrived_at: datetime | None) -> Load:
    if not file.is_file():
        raise GustlineError(f"{file}: there is no such file.")
    with file.open("rb") as content:
        checksum = hashlib.file_digest(content, "sha256").hexdigest()
    if earlier := loads.find(warehouse, kind, checksum):
        return earlier
    layout = LAYOUTS[kind]
    sites = warehouse.table("select distinct site_id from raw.sites")["site_id"].to_pylist()
    batches = tidy.read(file, layout, sites)
    if arrived_at and "available_at" in layout.columns:
        batches = (
            batch
            if "available_at" in batch.column_names
            else batch.append_column("available_at", pa.repeat(arrived_at, len(batch)))
            for batch in batches
        )
    return loads.add(warehouse, kind, metadata.tables[f"raw.{layout.table}"], str(file), checksum, batches)
