"""Users' own SQL, on a connection that cannot change anything."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import duckdb

from gustline.errors import GustlineError
from gustline.warehouse import access, versions
from gustline.workspace import Folder

_FORMATS = (".csv", ".parquet")


@contextmanager
def reading(folder: Folder) -> Iterator[duckdb.DuckDBPyConnection]:
    """A read-only connection, in which a mart's name needs no schema."""

    def connect() -> duckdb.DuckDBPyConnection:
        return duckdb.connect(folder.database, read_only=True, config=dict(access.CONFIG))

    with access.turn(folder), access.patiently(folder, connect) as connection:
        versions.of(connection, folder)
        try:
            connection.execute(f"{access.ON_CONNECT}; set search_path = 'marts'")
            yield connection
        except duckdb.Error as error:
            raise GustlineError(str(error)) from error


def ask(connection: duckdb.DuckDBPyConnection, query: str) -> duckdb.DuckDBPyRelation:
    statements = connection.extract_statements(query)
    if len(statements) != 1 or statements[0].type not in (
        duckdb.StatementType.SELECT,
        duckdb.StatementType.EXPLAIN,
    ):
        raise GustlineError("Give one query that only reads, such as: select * from marts.sites")
    return connection.sql(query)


def save(answer: duckdb.DuckDBPyRelation, path: Path) -> None:
    """Writes beside the file and renames, so that a failure leaves an earlier file as it was."""
    if path.suffix.lower() not in _FORMATS:
        raise GustlineError(f"{path}: the name must end in {' or '.join(_FORMATS)}.")
    draft = path.with_name(f".{path.name}.part")
    try:
        (answer.write_csv if path.suffix.lower() == ".csv" else answer.write_parquet)(str(draft))
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
