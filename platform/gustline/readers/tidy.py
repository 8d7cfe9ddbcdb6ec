"""Reads CSV, gzipped CSV and Parquet files that are already in Gustline's layout."""

from collections.abc import Collection, Iterator
from pathlib import Path

import duckdb
import pyarrow as pa

from gustline.errors import GustlineError
from gustline.readers.layout import TEXTS, TIMES, Layout

BATCH_ROWS = 500_000
_RULES = {
    "kind": ("kind in ('wind', 'solar')", "is neither 'wind' nor 'solar'"),
    "capacity_kw": ("capacity_kw > 0", "is not above zero"),
    "hub_height_m": ("hub_height_m > 0", "is not above zero"),
    "height_m": ("height_m > 0", "is not above zero"),
    "latitude": ("abs(latitude) <= 90", "is not between -90 and 90"),
    "longitude": ("abs(longitude) <= 180", "is not between -180 and 180"),
    "timezone": (
        "timezone in (select name from pg_timezone_names())",
        "is not a time zone, such as Europe/Paris",
    ),
}


def read(path: Path, layout: Layout, sites: Collection[str]) -> Iterator[pa.Table]:
    """Yields typed batches with a `file_row` column, or stops at the first bad value."""
    with duckdb.connect() as source, duckdb.connect() as work:
        for connection in (source, work):
            connection.execute("set TimeZone = 'UTC'; set enable_progress_bar = false")
        work.register("sites", pa.table({"site_id": pa.array(sites, pa.string())}))
        try:
            is_parquet = path.suffix.lower() == ".parquet"
            reader = (
                "read_parquet(?)"
                if is_parquet
                else "read_csv(?, all_varchar = true, header = true, delim = ',', skip = 0)"
            )
            first_row = 1 if is_parquet else 2
            for batch in source.execute(f"from {reader}", [str(path)]).to_arrow_reader(BATCH_ROWS):
                rows = pa.Table.from_batches([batch])
                rows = rows.append_column("file_row", pa.array(range(first_row, first_row + len(rows)), pa.int64()))
                first_row += len(rows)
                yield _typed(work, rows, layout, path)
        except (duckdb.Error, OSError) as error:
            raise GustlineError(f"{path}: cannot be read: {str(error).splitlines()[0]}") from error


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def _cast(name: str, kind: str) -> str:
    if kind != "timestamptz":
        return f"try_cast({name} as {kind})"
    with_seconds = rf"regexp_replace({name}::varchar, '([T ]\d+:\d\d)([Z+-])', '\1:00\2')"
    return f"coalesce(try_cast({name} as {kind}), try_cast({with_seconds} as {kind}))"


def _typed(work: duckdb.DuckDBPyConnection, rows: pa.Table, layout: Layout, path: Path) -> pa.Table:
    if missing := [name for name in layout.required if name not in rows.column_names]:
        raise GustlineError(f"{path}: the header has no column {', '.join(missing)}.")
    if layout.variables and not set(layout.variables) & set(rows.column_names):
        raise GustlineError(f"{path}: the header has none of {', '.join(layout.variables)}.")
    work.register("given", rows)
    columns = [name for name in layout.columns if name in rows.column_names]
    types = {name: "timestamptz" if name in TIMES else "varchar" if name in TEXTS else "double" for name in columns}
    casts = [f"{_cast(name, kind)} as {name}" for name, kind in types.items()]
    extras = [name for name in rows.column_names if name not in (*columns, "file_row")]
    if layout.keeps_predictors and extras:
        keys = ", ".join("'" + name.replace("'", "''") + "'" for name in extras)
        values = ", ".join(f"try_cast({_quoted(name)} as double)" for name in extras)
        casts.append(f"map([{keys}], [{values}]) as predictors")
    typed = work.execute(f"select file_row, {', '.join(casts)} from given").to_arrow_table()
    work.register("typed", typed)

    def refuse(table: str, name: str, condition: str, cause: str) -> None:
        found = work.execute(f"select file_row, {name}::varchar from {table} where {condition} limit 1").fetchall()
        for row, value in found:
            raise GustlineError(f"{path}: row {row}, column {name}: {'' if value is None else f'{value!r} '}{cause}.")

    for name, kind in types.items():
        if typed[name].null_count > rows[name].null_count:
            wanted = "a time, such as 2024-03-01T12:00Z" if name in TIMES else "a number"
            refuse("given", name, f"{name} is not null and {_cast(name, kind)} is null", f"is not {wanted}")
        if name in layout.required:
            refuse("typed", name, f"{name} is null", "is empty")
        if name in _RULES:
            refuse("typed", name, f"not ({_RULES[name][0]})", _RULES[name][1])
    if layout.table != "sites":
        refuse(
            "typed",
            "site_id",
            "site_id not in (from sites)",
            "is not a known site; load it with `ingest sites`",
        )
    if "run_at" in types:
        refuse("typed", "valid_at", "valid_at < run_at", "is before run_at")
    return typed
