"""Adds a file's rows to `raw`, whole or not at all."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import UTC, datetime

import pyarrow as pa
from sqlalchemy import Table, insert

from gustline.errors import GustlineError
from gustline.warehouse.database import Warehouse
from gustline.warehouse.tables import raw

_DEFAULT_AVAILABILITY = {"observations": "valid_at", "nwp": "run_at + interval 6 hour", "forecasts": "issued_at"}
_REPLACING_KINDS = ("sites", "power-curve")


@dataclass(frozen=True)
class Load:
    load_id: int
    file_name: str
    row_count: int
    is_new: bool


def find(warehouse: Warehouse, kind: str, checksum: str) -> Load | None:
    """An earlier load of the same content. Sites and curves replace each other, so only their last load counts."""
    found = warehouse.rows(
        """
        select load_id, file_name, row_count from raw.loads where kind = $kind
        and load_id not in (select load_id from raw.withdrawals)
        qualify checksum = $checksum and (not $replaces or load_id = max(load_id) over ())
        """,
        kind=kind,
        checksum=checksum,
        replaces=kind in _REPLACING_KINDS,
    )
    return Load(**found[0], is_new=False) if found else None


def add(warehouse: Warehouse, kind: str, table: Table, name: str, checksum: str, batches: Iterable[pa.Table]) -> Load:
    """Writes in the open transaction, which the caller commits."""
    load_id, row_count = warehouse.last_load_id + 1, 0
    for batch in batches:
        columns = "*"
        if default := _DEFAULT_AVAILABILITY.get(kind):
            given = "available_at" in batch.column_names
            columns = (
                f"* replace (coalesce(available_at, {default}) as available_at)"
                if given
                else f"*, {default} as available_at"
            )
        warehouse.execute(
            f"insert into {table.fullname} by name select {columns}, $load as load_id from batch",
            batch=batch,
            load=load_id,
        )
        row_count += len(batch)
    if not row_count:
        raise GustlineError(f"{name}: has no rows.")
    warehouse.connection.execute(
        insert(raw.loads).values(
            load_id=load_id,
            kind=kind,
            file_name=name,
            checksum=checksum,
            row_count=row_count,
            loaded_at=datetime.now(UTC),
        )
    )
    _record_spans(warehouse, kind, table, load_id)
    return Load(load_id, name, row_count, is_new=True)


def _record_spans(warehouse: Warehouse, kind: str, table: Table, load_id: int) -> None:
    """What the load covers at each site, so that later steps can tell what changed without reading it."""
    series = next((name for name in ("nwp_model", "node", "model") if name in table.c), "null")
    spans = "".join(
        f", min({name}) as first_{name}, max({name}) as last_{name}"
        for name in ("valid_at", "available_at")
        if name in table.c
    )
    warehouse.execute(
        f"""
        insert into raw.load_spans by name
        select load_id, $kind as kind, site_id, {series} as series{spans}
        from {table.fullname} where load_id = $load group by all
        """,
        kind=kind,
        load=load_id,
    )
