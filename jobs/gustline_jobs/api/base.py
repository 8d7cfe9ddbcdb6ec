"""What all parts of `Workspace` share."""

from collections.abc import Iterable, Sequence
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias
from warnings import warn

from gustline.workspace import Folder

if TYPE_CHECKING:
    from contextlib import AbstractContextManager

    from gustline.warehouse.database import Warehouse
    from gustline.warehouse.runs import Run

Time: TypeAlias = datetime | str | None
File: TypeAlias = Path | str


class Base:
    def __init__(self, path: File = ".") -> None:
        self._folder = Folder.existing(path)

    def _open(self) -> "AbstractContextManager[Warehouse]":
        from gustline.warehouse.database import Warehouse

        return Warehouse.open(self._folder)


def named(names: Sequence[str]) -> tuple[str, ...]:
    """A lone name is one name, not a sequence of letters."""
    return (names,) if isinstance(names, str) else tuple(names)


def told(run: "Run", caveats: Iterable[str] = ()) -> int:
    """A site that failed or had nothing to say must not pass unseen."""
    from gustline_jobs.shared.notes import note_lines

    for message in (*caveats, *(line for _, line in note_lines(run.notes))):
        warn(message, stacklevel=3)
    return run.run_id
