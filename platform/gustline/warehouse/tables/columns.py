"""Shorthand for declaring tables."""

from typing import Any

from sqlalchemy import Column, DateTime, MetaData, Table
from sqlalchemy.types import UserDefinedType

metadata = MetaData()
Time = DateTime(timezone=True)


class Nested(UserDefinedType[Any]):
    """A DuckDB list or map, by its SQL spelling."""

    cache_ok = True

    def __init__(self, spelling: str) -> None:
        self.spelling = spelling

    def get_col_spec(self, **_: object) -> str:
        return self.spelling


def table(name: str, /, **columns: Any) -> Table:
    """Declares `schema.name`, with a SQLAlchemy type for each column."""
    schema, _, name = name.partition(".")
    return Table(name, metadata, *(Column(column, kind) for column, kind in columns.items()), schema=schema)
