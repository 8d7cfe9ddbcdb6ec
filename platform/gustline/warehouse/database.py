"""An open warehouse: locked, migrated and shaped."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import duckdb
import pyarrow as pa
from sqlalchemy import URL, Connection, NullPool, Table, create_engine, text
from sqlalchemy.exc import DBAPIError

from gustline.drafts import draft_of
from gustline.errors import GustlineError
from gustline.settings import read_settings
from gustline.warehouse import access, backups, custom, dbt, versions
from gustline.workspace import Folder

STREAMING_MB_A_THREAD = 150


class Warehouse:
    """Whatever is done between two calls of `commit` is stored whole or not at all."""

    def __init__(self, folder: Folder) -> None:
        self.folder = folder
        self.settings = read_settings(folder.settings)
        url = URL.create("duckdb", database=str(folder.database))
        self._engine = create_engine(url, poolclass=NullPool, connect_args={"config": dict(access.CONFIG)})
        self._connection: Connection | None = None

    @classmethod
    @contextmanager
    def open(cls, folder: Folder, *, create: bool = False) -> Iterator["Warehouse"]:
        """Waits its turn, and finishes whatever an upgrade or a killed command left undone."""
        with access.turn(folder), cls.in_turn(folder, create=create) as warehouse:
            yield warehouse

    @classmethod
    @contextmanager
    def in_turn(cls, folder: Folder, *, create: bool = False) -> Iterator["Warehouse"]:
        """As `open`, for a caller that already has the turn."""
        warehouse = cls(folder)
        try:
            warehouse._migrate(create=create)
            warehouse.execute("update results.runs set status = 'interrupted' where status = 'running'")
            warehouse.commit()
            warehouse.shape()
            custom.build_if_edited(warehouse)
            yield warehouse
        except (duckdb.Error, DBAPIError) as error:
            cause = error.orig if isinstance(error, DBAPIError) else error
            if not isinstance(cause, duckdb.OperationalError | duckdb.FatalException):
                raise
            raise GustlineError(f"{folder.database} cannot be written: {cause}") from error
        finally:
            warehouse.close()

    def _migrate(self, *, create: bool) -> None:
        if create and not self.folder.database.exists():
            with draft_of(self.folder.database) as draft:  # DuckDB cannot open a file whose making was cut short
                access.connect(draft, read_only=False).close()
        stored = versions.stored(versions.present(self.folder))
        if stored == versions.known()[-1]:
            return
        if stored:
            saved = backups.save(self.folder, self.folder.backups / f"format-{stored}.zip")
            print(f"Upgrading the warehouse; it was first saved as {saved}.", file=sys.stderr)
        versions.migrate(self._engine)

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
        threads = max(self.value("select current_setting('threads')"), 2)
        usual_mb = self.value("select parse_formatted_bytes(current_setting('memory_limit'))") // 10**6
        self.execute("set memory_limit = $limit", limit=f"{min(threads * STREAMING_MB_A_THREAD, usual_mb)}MB")
        try:
            yield
        finally:
            with suppress(duckdb.Error):  # a failed transaction takes nothing more, and its connection is closed next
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

    def outdate(self) -> None:
        """Marks the stored models and all learnt state as void, in the open transaction; `shape` rebuilds them.

        Committed together with a change to what counts as loaded, it leaves no moment at which a kill does harm.
        """
        self.execute("update results.shaping set last_load_id = null; delete from results.states")

    def shape(self, *, afresh: bool = False) -> None:
        """Brings dbt's models up to date with the loads. Marts are views, so runs need no shaping."""
        if afresh:
            self.outdate()
        skipped = sorted(self.settings.quality.skip)
        project, last_load_id = " ".join([dbt.project_digest(), *skipped]), self.last_load_id
        shaped = self.rows("select last_load_id from results.shaping where project_digest = $project", project=project)
        if not shaped:
            # Forgotten first, so that a rebuild cut short is taken up again.
            self.execute("delete from results.shaping; delete from results.states; delete from results.custom_build")
            self.execute("; ".join(f"drop schema if exists {schema} cascade" for schema in dbt.SCHEMAS))
            arguments = ["--full-refresh"]
        elif (seen := shaped[0]["last_load_id"]) is None:
            self.execute("delete from results.custom_build")
            arguments = ["--full-refresh", "--select", *dbt.STORED_MODELS]
        elif seen < last_load_id:
            kinds = self.rows("select distinct kind from raw.loads where load_id > $seen", seen=seen)
            arguments = dbt.selection_for({row["kind"] for row in kinds}, has_series=self._has_series())
        else:
            return
        self.commit()
        if arguments:
            self.close()
            dbt.call(self.folder, "run", *arguments, *(["--vars", f"skip: {skipped}"] if skipped else []))
        self.execute("delete from results.shaping")
        self.execute("insert into results.shaping values ($load, $project)", load=last_load_id, project=project)
        self.commit()

    def _has_series(self) -> bool:
        return bool(self.value("select count(*) from raw.load_spans where first_valid_at is not null"))
