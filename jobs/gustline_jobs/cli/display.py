"""How answers look in a terminal."""

import sys
from collections.abc import Sequence
from datetime import datetime
from typing import TYPE_CHECKING

import typer

if TYPE_CHECKING:
    import pyarrow as pa

    from gustline.warehouse.runs import Run


def show(names: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    """Prints aligned columns. Nothing is cut short, and users' text is never taken for markup or control codes."""
    cells = [[_cell(value) for value in row] for row in (names, *rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    is_text = [any(isinstance(row[index], str | datetime) for row in rows) for index in range(len(names))]
    for row in (cells[0], ["-" * width for width in widths], *cells[1:]):
        aligned = (
            cell.ljust(width) if left else cell.rjust(width)
            for cell, width, left in zip(row, widths, is_text, strict=True)
        )
        print("  ".join(aligned).rstrip())


def show_table(table: "pa.Table") -> None:
    show(table.column_names, list(zip(*(column.to_pylist() for column in table.columns), strict=True)))


def show_run(run: "Run", summary: str) -> None:
    """Says how a run went, and exits with 1 if any site failed."""
    print(f"Run {run.run_id}: {summary}")
    for note in run.notes:
        print(f"{note.level.capitalize()}: {note.site_id}: {note.gist}", file=sys.stderr)
    if any(note.level == "error" for note in run.notes):
        raise typer.Exit(1)


def _cell(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, float):
        return f"{value:.0f}" if 1e6 <= abs(value) < 1e15 else f"{value:.6g}"
    if isinstance(value, datetime):
        return f"{value:%Y-%m-%d %H:%M:%S}".removesuffix(":00") + ("Z" if value.tzinfo else "")
    return printable(str(value))


def printable(text: str) -> str:
    return "".join(char if char.isprintable() else repr(char)[1:-1] for char in text)
