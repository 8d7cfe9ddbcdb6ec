import resource
import subprocess

import duckdb
import pyarrow as pa
import pytest
from sqlalchemy import create_engine

from gustline.errors import GustlineError
from gustline.warehouse.runs import start_run
from gustline.warehouse.tables import forecasts, metadata


def test_the_migrations_make_the_declared_tables(empty):
    columns = """
        select table_schema, table_name, column_name, data_type from information_schema.columns
        where table_schema in ('raw', 'results') order by all
    """
    with create_engine("duckdb:///:memory:").begin() as declared, empty.open() as warehouse:
        declared.exec_driver_sql("create schema raw; create schema results")
        metadata.create_all(declared)
        assert warehouse.connection.exec_driver_sql(columns).all() == declared.exec_driver_sql(columns).all()


@pytest.mark.parametrize("words", [["runs"], ["sql", "select 1"], ["init"]])
def test_a_newer_format_is_refused_untouched(empty, words):
    with duckdb.connect(empty.folder.database) as connection:
        connection.execute("update alembic_version set version_num = '9999'")
    before = empty.folder.database.read_bytes()
    assert "from a newer Gustline" in empty.run(*words, code=1).stderr
    assert empty.folder.database.read_bytes() == before


def test_a_damaged_file_is_named(empty):
    empty.folder.database.write_bytes(b"not a database" * 1000)
    assert "warehouse.duckdb cannot be opened" in empty.run("runs", code=1).stderr


def test_a_failed_run_leaves_only_its_record(empty):
    def fail_midway(warehouse):
        with start_run(warehouse, "forecast", "live", {}) as run:
            run.write(forecasts.forecasts, pa.table({"value": [1.0]}))
            raise GustlineError("broken")

    with empty.open() as warehouse, pytest.raises(GustlineError):
        fail_midway(warehouse)
    assert empty.value("select count(*) from results.forecasts") == 0
    assert empty.sql("select status, message from runs").to_numpy().tolist() == [["failed", "broken"]]


def test_a_second_writer_waits_its_turn(empty):
    (empty.root / "sites.csv").write_text("site_id,kind\na,wind\n")
    with empty.open():
        second = subprocess.Popen(empty.command("ingest", "sites", empty.root / "sites.csv"), stderr=subprocess.PIPE)
        assert b"Waiting for another gustline command" in second.stderr.readline()
    second.communicate()
    assert second.returncode == 0
    assert empty.value("select site_id from sites") == "a"


def test_every_mart_and_column_is_described_in_the_database(empty):
    undescribed = empty.sql("""
        select view_name as name from duckdb_views() where schema_name = 'marts' and coalesce(comment, '') = ''
        union all
        select table_name || '.' || column_name from duckdb_columns()
        where schema_name = 'marts' and coalesce(comment, '') = ''
    """)
    assert list(undescribed.name) == []


def test_rows_from_a_cluster_may_lie_anywhere_in_memory(empty, capfd):
    unaligned = pa.py_buffer(b"\0" + (7).to_bytes(4, "little"))[1:]
    with empty.open() as warehouse:
        rows = pa.table({"run_id": pa.Array.from_buffers(pa.int32(), 1, [None, unaligned])})
        warehouse.append(metadata.tables["results.run_notes"], rows)
        assert warehouse.value("select run_id from results.run_notes") == 7
    assert not capfd.readouterr().err


def test_a_disk_that_fills_under_a_memory_limit_is_named_as_the_cause(empty):
    def commit_with_no_room(warehouse):
        usual = resource.getrlimit(resource.RLIMIT_FSIZE)
        resource.setrlimit(resource.RLIMIT_FSIZE, (0, usual[1]))
        try:
            warehouse.commit()
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, usual)

    refused = pytest.raises(GustlineError, match="cannot be written")
    with refused, empty.open() as warehouse, warehouse.memory_limit(500):
        warehouse.execute("insert into results.run_notes (run_id) values (1)")
        commit_with_no_room(warehouse)
