"""Writes tables to the files that users ask for."""

from pathlib import Path

import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet

from gustline.errors import GustlineError


def write(rows: pa.Table, path: Path, *, timezone: str = "UTC") -> None:
    """Writes in the format that the name ends in, with times in the given zone."""
    writers = {".csv": pyarrow.csv.write_csv, ".parquet": pyarrow.parquet.write_table}
    if path.suffix not in writers:
        raise GustlineError(f"{path}: the name must end in {' or '.join(writers)}.")
    zoned = [
        field.with_type(pa.timestamp("us", timezone)) if pa.types.is_timestamp(field.type) else field
        for field in rows.schema
    ]
    writers[path.suffix](rows.cast(pa.schema(zoned)), path)
