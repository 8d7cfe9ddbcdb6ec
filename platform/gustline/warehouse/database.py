"""An open warehouse: locked, migrated and shaped."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import duckdb
import pyarrow as pa
from sqlalchemy import URL, Connection, NullPool, Table, create_engine, text
from sqlalchemy.exc import DBAPIError

from gustline.errors import GustlineError
from gustline.settings import read_settings
from gustline.warehouse import access, dbt, versions
from gustline.workspace import Folder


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
        warehouse = cls(folder)
        with access.turn(folder):
            try:
                if create or versions.stored(folder) != versions.known()[-1]:
                    versions.migrate(warehouse._engine)
                warehouse.execute("update results.runs set status = 'interrupted' where status = 'running'")
                warehouse.commit()
                warehouse.shape()
                yield warehouse
            except (duckdb.Error, DBAPIError) as error:
                cause = error.orig if isinstance(error, DBAPIError) else error
                if not isinstance(cause, duckdb.OperationalError | duckdb.FatalException):
                    raise
                raise GustlineError(f"{folder.database} cannot be written: {cause}") from error
            finally:
                warehouse.close()

    @property
    def connection(self) -> Connection:
        if self._connection is None:
            self._connection = access.patiently(self.folder, self._connect)
            self._connection.execute(text(access.ON_CONNECT))
        return self._connection

    def _connect(self) -> Connection:
        try:
            return self._engine.connect()
        except DBAPIError as error:
            raise error.orig or error from None

    @property
    def _duckdb(self) -> Any:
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
            self._duckdb.register(name, table)
        self._duckdb.execute(query, {name: value for name, value in values.items() if name not in tables})
        answer = self._duckdb.to_arrow_table()
        for name in tables:
            self._duckdb.unregister(name)
        return answer

    def rows(self, query: str, **values: object) -> list[dict[str, Any]]:
        return list(self.table(query, **values).to_pylist())

    def value(self, query: str, **values: object) -> Any:
        """The first cell of the answer."""
        return self.table(query, **values).column(0)[0].as_py()

    def append(self, table: Table, rows: pa.Table, **constants: object) -> None:
        """Adds rows by column name. `constants` are further columns, with one value for all rows."""
        extra = "".join(f", ${name} as {name}" for name in constants)
        self.execute(f"insert into {table.fullname} by name select *{extra} from new_rows", new_rows=rows, **constants)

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

    def shape(self, *, afresh: bool = False) -> None:
        """Brings dbt's models up to date with the loads. Marts are views, so runs need no shaping."""
        shaped, project, last_load_id = (
            self.rows("from results.shaping"),
            dbt.project_digest(),
            self.last_load_id,
        )
        if afresh or not shaped or shaped[0]["project_digest"] != project:
            # Forgotten first, so that a rebuild cut short is taken up again.
            self.execute("delete from results.shaping; delete from results.states")
            arguments = ["--full-refresh"]
        elif shaped[0]["last_load_id"] < last_load_id:
            kinds = self.rows(
                "select distinct kind from raw.loads where load_id > $seen", seen=shaped[0]["last_load_id"]
            )
            arguments = dbt.selection_for({row["kind"] for row in kinds}, has_series=self._has_series())
        else:
            return
        self.commit()
        if arguments:
            self.close()
            dbt.call(self.folder, "run", *arguments)
        self.execute("delete from results.shaping")
        self.execute("insert into results.shaping values ($load, $project)", load=last_load_id, project=project)
        self.commit()

    def _has_series(self) -> bool:
        return bool(self.value("select count(*) from raw.load_spans where first_valid_at is not null"))
