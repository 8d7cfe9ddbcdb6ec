"""How answers look in a terminal."""

import sys
from collections.abc import Sequence
from datetime import datetime
from typing import TYPE_CHECKING
from zoneinfo import ZoneInfo

import typer

from gustline.errors import printable

if TYPE_CHECKING:
    import pyarrow as pa

    from gustline.warehouse.runs import Run


def show(names: Sequence[str], rows: Sequence[Sequence[object]], timezone: str = "UTC") -> None:
    """Prints aligned columns. Nothing is cut short, and users' text is never taken for markup or control codes."""
    cells = [[_cell(value, timezone) for value in row] for row in (names, *rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    is_text = [any(isinstance(row[index], str | datetime) for row in rows) for index in range(len(names))]
    for row in (cells[0], ["-" * width for width in widths], *cells[1:]):
        aligned = (
            cell.ljust(width) if left else cell.rjust(width)
            for cell, width, left in zip(row, widths, is_text, strict=True)
        )
        print("  ".join(aligned).rstrip())
    if not rows:
        print("(no rows)")


def show_table(table: "pa.Table") -> None:
    show(table.column_names, list(zip(*(column.to_pylist() for column in table.columns), strict=True)))


def show_run(run: "Run", summary: str, caveats: Sequence[str] = ()) -> None:
    """Says how a run went, and exits with 1 if any site failed."""
    from gustline_jobs.shared.notes import note_lines

    print(f"Run {run.run_id}: {summary}")
    for caveat in caveats:
        print(f"Warning: {caveat}", file=sys.stderr)
    for level, line in note_lines(run.notes):
        print(f"{level.capitalize()}: {line}", file=sys.stderr)
    if any(note.level == "error" for note in run.notes):
        raise typer.Exit(1)


def _cell(value: object, timezone: str) -> str:
    if value is None:
        return ""
    if isinstance(value, float):
        return f"{value:.0f}" if 1e6 <= abs(value) < 1e15 else f"{value:.6g}"
    if isinstance(value, datetime):
        if value.tzinfo and timezone != "UTC":
            value = value.astimezone(ZoneInfo(timezone))
        offset = value.isoformat(timespec="seconds")[19:].replace("+00:00", "Z")
        return f"{value:%Y-%m-%d %H:%M:%S}".removesuffix(":00") + offset
    return printable(str(value))
