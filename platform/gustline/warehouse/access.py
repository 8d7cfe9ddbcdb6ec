"""Taking turns at the database file. It imports little, so that `sql` starts quickly."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, TypeVar

import duckdb

from gustline.errors import GustlineError
from gustline.workspace import Folder

CONFIG: dict[str, str | bool] = {"autoinstall_known_extensions": False}
# Trying these ways to compress takes two fifths of the time of a write, and saves next to nothing.
ON_CONNECT = "set TimeZone = 'UTC'; set enable_progress_bar = false; set disabled_compression_methods = 'fsst,alprd'"
HELD_FILE_PATIENCE_S = 30

_Connection = TypeVar("_Connection")


@contextmanager
def turn_if_free(folder: Folder, at: str = "warehouse") -> Iterator[bool]:
    """Takes the turn if no other command has it, and says whether it did. The system frees that of a killed one."""
    folder.scratch.mkdir(exist_ok=True)
    with (folder.scratch / f"{at}.lock").open("ab") as file:
        try:
            _lock(file)
            is_ours = True
        except (BlockingIOError, PermissionError):
            is_ours = False
        yield is_ours


def _lock(file: IO[bytes]) -> None:
    """By hand, since importing a library for it would take half as long as importing DuckDB."""
    if sys.platform == "win32":
        import msvcrt

        msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
    else:
        import fcntl

        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)


@contextmanager
def turn(folder: Folder, at: str = "warehouse") -> Iterator[None]:
    """Waits until no other command has the turn."""
    tries = 0
    while True:
        with turn_if_free(folder, at) as is_ours:
            if is_ours:
                yield
                return
        if (tries := tries + 1) == 20:
            print("Waiting for another gustline command to finish...", file=sys.stderr)
        time.sleep(0.05)


def connect(path: Path, *, read_only: bool = True) -> duckdb.DuckDBPyConnection:
    connection = patiently(path, lambda: duckdb.connect(path, read_only=read_only, config=dict(CONFIG)))
    connection.execute(ON_CONNECT)
    return connection


def patiently(path: Path, connect: Callable[[], _Connection]) -> _Connection:
    """Connects, outwaiting a short hold on the file such as that of a killed command's dbt."""
    deadline = time.monotonic() + HELD_FILE_PATIENCE_S
    while True:
        try:
            return connect()
        except duckdb.Error as error:
            if not any(sign in str(error) for sign in ("set lock", "another process")):
                raise GustlineError(f"{path} cannot be opened: {error}") from error
            if time.monotonic() > deadline:
                raise GustlineError(f"{path} is open in another program; close it there. {error}") from error
            time.sleep(0.2)


def files_of(database: Path) -> list[Path]:
    """A database's logs, which hold its newest commits, and then the database itself."""
    return [*sorted(database.parent.glob(f"{database.name}.wal*")), database]
