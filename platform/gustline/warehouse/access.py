"""Taking turns at the database file. It imports little, so that `sql` starts quickly."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeVar

import duckdb
from filelock import FileLock, Timeout

from gustline.errors import GustlineError
from gustline.workspace import Folder

CONFIG: dict[str, str | bool] = {"autoinstall_known_extensions": False}
ON_CONNECT = "set TimeZone = 'UTC'; set enable_progress_bar = false"
HELD_FILE_PATIENCE_S = 30

_Connection = TypeVar("_Connection")


@contextmanager
def turn(folder: Folder) -> Iterator[None]:
    """Waits until no other command is using the warehouse. The system frees the lock of a killed one."""
    folder.scratch.mkdir(exist_ok=True)
    lock = FileLock(folder.scratch / "lock")
    try:
        lock.acquire(timeout=1)
    except Timeout:
        print("Waiting for another gustline command to finish...", file=sys.stderr)
        lock.acquire()
    try:
        yield
    finally:
        lock.release()


def patiently(folder: Folder, connect: Callable[[], _Connection]) -> _Connection:
    """Connects, outwaiting a short hold on the file such as that of a killed command's dbt."""
    deadline = time.monotonic() + HELD_FILE_PATIENCE_S
    while True:
        try:
            return connect()
        except duckdb.Error as error:
            if not any(sign in str(error) for sign in ("set lock", "another process")):
                raise GustlineError(f"{folder.database} cannot be opened: {error}") from error
            if time.monotonic() > deadline:
                raise GustlineError(f"{folder.database} is open in another program; close it there. {error}") from error
            time.sleep(0.2)
