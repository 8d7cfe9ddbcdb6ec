"""Workers on a Dask cluster. Dask gives the tasks of a worker that dies to another."""

import warnings
from collections.abc import Iterator
from concurrent.futures import CancelledError, Executor
from contextlib import contextmanager
from typing import Any

from gustline.errors import GustlineError
from gustline.workspace import PACKAGE, digest

CONNECT_WITHIN_S = 10


@contextmanager
def cluster(address: str) -> Iterator[tuple[Executor, int]]:
    """Gives an executor, and how many tasks it can run at once."""
    try:
        import distributed
    except ImportError as error:
        raise GustlineError("[compute] dask_scheduler needs Gustline's extra `cluster` to be installed.") from error
    dask: Any = distributed
    try:
        client = dask.Client(address, timeout=CONNECT_WITHIN_S, set_as_default=False)
    except (OSError, ValueError) as error:
        raise GustlineError(f"No Dask scheduler answers at {address}: {error}") from error
    with client, warnings.catch_warnings():
        # Arrays travel inside their tasks on purpose: scattered data would die with the worker that held them.
        warnings.filterwarnings("ignore", "Sending large graph")
        places = _check_workers(client, address)
        try:
            yield client.get_executor(pure=False), places
        except (dask.KilledWorker, CancelledError) as error:
            raise GustlineError(f"The Dask cluster at {address} could not finish the work: {error}") from error


def _check_workers(client: Any, address: str) -> int:
    try:
        client.wait_for_workers(1, timeout=CONNECT_WITHIN_S)
    except TimeoutError as error:
        raise GustlineError(f"The Dask cluster at {address} has no workers.") from error
    if any(each != _methods() for each in client.run(_methods, on_error="return").values()):
        raise GustlineError(f"Workers at {address} lack this version of Gustline; install it on all of them.")
    return int(sum(client.nthreads().values()))


def _methods() -> str:
    return digest(*(PACKAGE / "methods").rglob("*.py"))
