"""Every result belongs to a run, which commits whole or not at all."""

import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import Literal

import duckdb
import pyarrow as pa
from sqlalchemy import Table, insert, update
from sqlalchemy.exc import DBAPIError

from gustline import __version__
from gustline.errors import gist
from gustline.warehouse.database import Warehouse
from gustline.warehouse.tables.runs import run_notes, runs

Level = Literal["warning", "error"]


@dataclass(frozen=True)
class Note:
    site_id: str
    level: Level
    message: str

    @property
    def gist(self) -> str:
        return gist(self.message)


@dataclass(frozen=True)
class Run:
    warehouse: Warehouse = field(repr=False)
    run_id: int
    mode: str
    last_load_id: int
    notes: list[Note] = field(default_factory=list)

    def write(self, table: Table, rows: pa.Table, **constants: object) -> None:
        if len(rows):
            self.warehouse.append(table, rows, run_id=self.run_id, **constants)

    def note(self, site_id: str, level: Level, message: str) -> None:
        """Records why a site got less than was asked for, while the run goes on for the others."""
        self.notes.append(Note(site_id, level, message))


@contextmanager
def start_run(warehouse: Warehouse, job: str, mode: str, settings: Mapping[str, object]) -> Iterator[Run]:
    """If the block fails, the record of the failure is all that stays."""
    run_id = warehouse.value("select coalesce(max(run_id), 0) + 1 from results.runs")
    run = Run(warehouse, run_id, mode, warehouse.last_load_id)
    warehouse.connection.execute(
        insert(runs).values(
            run_id=run_id,
            job=job,
            mode=mode,
            status="running",
            started_at=datetime.now(UTC),
            product_version=__version__,
            settings=json.dumps(settings, default=str),
            last_load_id=run.last_load_id,
        )
    )
    warehouse.commit()
    try:
        yield run
        run.write(run_notes, pa.Table.from_pylist([vars(note) for note in run.notes]))
        _finish(run, "succeeded", None)
    except BaseException as error:
        # On a full disk even this fails; the next command then marks the run as interrupted.
        with suppress(duckdb.Error, DBAPIError):
            warehouse.close()
            _finish(run, "failed" if isinstance(error, Exception) else "interrupted", str(error) or None)
        raise


def _finish(run: Run, status: str, message: str | None) -> None:
    ending = update(runs).where(runs.c.run_id == run.run_id)
    run.warehouse.connection.execute(ending.values(status=status, finished_at=datetime.now(UTC), message=message))
    run.warehouse.commit()
