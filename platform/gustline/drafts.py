"""Files that appear whole or not at all."""

import os
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path

from gustline.errors import GustlineError


def format_of(path: Path, suffixes: Collection[str]) -> str:
    """The suffix of a file that is asked for, in lower case. It must be one of these."""
    if (suffix := path.suffix.lower()) not in suffixes:
        *others, last = suffixes
        raise GustlineError(f"{path}: the name must end in {', '.join(others)}{' or ' if others else ''}{last}.")
    return suffix


@contextmanager
def draft_of(path: Path) -> Iterator[Path]:
    """Gives a file to write, which then takes the place of `path`. A failure leaves an earlier file as it was."""
    if path.is_dir():
        raise GustlineError(f"{path} is a folder; name a file.")
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{path.name}.part")
    draft.unlink(missing_ok=True)  # left by a killed command
    try:
        yield draft
        with draft.open("r+b") as written:
            os.fsync(written.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
