"""Frozen samples of each stored format: its tables, with a row in each.

After adding a migration, run `python tests/support/stored_formats.py`. It writes the samples that are missing and
removes those of formats that no longer exist. The sample of a released format must never be written again.
"""

import tempfile
from pathlib import Path

import duckdb
from sqlalchemy import create_engine

from gustline.warehouse import marts, versions

SAMPLES = Path(__file__).parents[1] / "warehouse" / "formats"
CACHES = ("results.custom_build", "results.shaping", "results.states")

# By column name: enough for the rows to join up into a site, a measured hour and a forecast of it.
_VALUES = {
    "site_id": "'sample'",
    "kind": "'observations'",
    "job": "'forecast'",
    "mode": "'live'",
    "status": "'succeeded'",
    "settings": "'{}'",
    "variable": "'power_kw'",
    "model": "'blend'",
    "capacity_kw": "100",
    "issued_at": "'2024-03-01 11:00:00Z'",
}
_BY_TABLE = {
    "raw.sites": {"kind": "'wind'"},
    "raw.observations": {"asset_id": "null"},
    # These two would void the other rows, so theirs are of another load and site.
    "raw.withdrawals": {"load_id": "2"},
    "raw.exclusions": {"site_id": "'other'"},
}


def sample(version):
    with tempfile.TemporaryDirectory() as place:
        file = Path(place) / "warehouse.duckdb"
        engine = create_engine(f"duckdb:///{file}")
        versions.migrate(engine, version)
        engine.dispose()
        with duckdb.connect(file) as connection:
            lines = ["create schema raw;", "create schema results;"]
            lines += [sql for (sql,) in connection.sql("select sql from duckdb_tables() order by all").fetchall()]
            lines.append(f"insert into alembic_version values ('{version}');")
            for table in marts.listed(connection, ["raw", "results"]):
                values = _VALUES | _BY_TABLE.get(str(table), {})
                row = ", ".join(values.get(column.name) or _value_of(column) for column in table.columns)
                lines.append(f"insert into {table} values ({row});")
    return "\n".join(["-- Made up, and frozen: see tests/support/stored_formats.py.", *lines, ""])


def _value_of(column):
    if column.type.endswith("[]") or column.type.startswith("MAP"):
        return "[1]" if column.type.endswith("[]") else "map {'a': 1}"
    plain = {"VARCHAR": f"'{column.name}'", "BLOB": "'a'", "BOOLEAN": "false", "DATE": "'2024-03-01'"}
    return plain.get(column.type, "'2024-03-01 12:00:00Z'" if column.type.startswith("TIMESTAMP") else "1")


if __name__ == "__main__":
    SAMPLES.mkdir(exist_ok=True)
    for file in SAMPLES.glob("*.sql"):
        if file.stem not in versions.known():
            file.unlink()
    for version in versions.known():
        if not (file := SAMPLES / f"{version}.sql").exists():
            file.write_text(sample(version))
            print(file)
