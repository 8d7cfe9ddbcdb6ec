"""The connection to the database, through SQLAlchemy and Arrow."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import duckdb
import pyarrow as pa
from sqlalchemy import URL, Connection, NullPool, Table, create_engine, text
from sqlalchemy.exc import DBAPIError, InvalidRequestError

from gustline.settings import read_settings
from gustline.warehouse import access
from gustline.workspace import Folder

STREAMING_MB_A_THREAD = 150

# Tables from a Dask cluster lie at any address, of which Arrow would otherwise warn for each batch.
os.environ.setdefault("ACERO_ALIGNMENT_HANDLING", "reallocate")


class Database:
    """Whatever is done between two calls of `commit` is stored whole or not at all."""

    def __init__(self, folder: Folder) -> None:
        self.folder = folder
        self.settings = read_settings(folder.settings)
        url = URL.create("duckdb", database=str(folder.database))
        self._engine = create_engine(url, poolclass=NullPool, connect_args={"config": dict(access.CONFIG)})
        self._connection: Connection | None = None

    @property
    def connection(self) -> Connection:
        if self._connection is None:
            self._connection = access.patiently(self.folder.database, self._connect)
            self._connection.execute(text(access.ON_CONNECT))
        return self._connection

    def _connect(self) -> Connection:
        try:
            return self._engine.connect()
        except DBAPIError as error:
            raise error.orig or error from None

    @property
    def driver(self) -> Any:
        """The driver's own connection, inside SQLAlchemy's transaction: the way in and out for Arrow."""
        if not self.connection.in_transaction():
            self.connection.begin()
        return self.connection.connection.driver_connection

    def execute(self, statement: str, **values: object) -> None:
        """Runs SQL in which `$name` stands for a value, and a value that is an Arrow table is the table `name`."""
        self.table(statement, **values)

    def table(self, query: str, **values: object) -> pa.Table:
        tables = {name: value for name, value in values.items() if isinstance(value, pa.Table)}
        for name, table in tables.items():
            self.driver.register(name, table)
        if len(tables) > 1:  # DuckDB would push a Bloom filter from one into the other's scan, which fails
            self.driver.execute("set disabled_optimizers = 'join_filter_pushdown'")
        self.driver.execute(query, {name: value for name, value in values.items() if name not in tables})
        answer = self.driver.to_arrow_table()
        if len(tables) > 1:
            self.driver.execute("reset disabled_optimizers")
        for name in tables:
            self.driver.unregister(name)
        return answer

    def rows(self, query: str, **values: object) -> list[dict[str, Any]]:
        return list(self.table(query, **values).to_pylist())

    def value(self, query: str, **values: object) -> Any:
        """The first cell of the answer."""
        return self.table(query, **values).column(0)[0].as_py()

    def append(self, table: Table, rows: pa.Table, **constants: object) -> None:
        """Adds rows by column name. `constants` are further columns, with one value for all rows."""
        extra = "".join(f", ${name} as {name}" for name in constants)
        # DuckDB holds on to whatever was registered until the commit. A reader that has run out holds nothing.
        batches = (batch for batch in rows.to_batches())
        self.driver.register("new_rows", pa.RecordBatchReader.from_batches(rows.schema, batches))
        self.execute(f"insert into {table.fullname} by name select *{extra} from new_rows", **constants)
        self.driver.unregister("new_rows")

    @contextmanager
    def streaming(self, *, on_one_thread: bool = False) -> Iterator[None]:
        """For large writes. Left to itself, DuckDB keeps all that it has written in memory, up to most of it."""
        if on_one_thread:
            self.execute("set threads = 1")
        with self.memory_limit(STREAMING_MB_A_THREAD * max(self.value("select current_setting('threads')"), 2)):
            yield

    @contextmanager
    def memory_limit(self, most_mb: int) -> Iterator[None]:
        """What does not fit goes to disk for a while."""
        usual_mb = self.value("select parse_formatted_bytes(current_setting('memory_limit'))") // 10**6
        self.execute("set memory_limit = $limit", limit=f"{min(most_mb, usual_mb)}MB")
        try:
            yield
        finally:
            # A failed transaction or commit takes nothing more, and its connection is closed next.
            with suppress(duckdb.Error, InvalidRequestError):
                # A reset alone changes what the setting says, but not the limit in force.
                self.execute("reset memory_limit; set memory_limit = current_setting('memory_limit'); reset threads")

    def commit(self) -> None:
        self.connection.commit()

    def close(self) -> None:
        """Drops what is not committed and lets go of the file, which opens again when next used."""
        if self._connection is not None:
            connection, self._connection = self._connection, None
            connection.close()

    @property
    def last_load_id(self) -> int:
        return int(self.value("select coalesce(max(load_id), 0) from raw.loads"))
