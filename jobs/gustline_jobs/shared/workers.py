"""Shares the work of many sites among processes. Only the caller opens the warehouse."""

import gc
import os
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, Executor, Future
from contextlib import contextmanager
from functools import partial
from multiprocessing import active_children
from typing import TypeVar

from joblib import cpu_count
from joblib.externals.loky import get_reusable_executor
from threadpoolctl import threadpool_limits

from gustline.errors import GustlineError
from gustline.settings.compute import ComputeSettings
from gustline_jobs.shared.cluster import cluster

_Task = TypeVar("_Task")
_Result = TypeVar("_Result")
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


def share(
    work: Callable[[_Task], _Result], tasks: Iterable[_Task], settings: ComputeSettings, *, worthwhile: bool
) -> Iterator[_Result]:
    """Yields results in order, drawing only a few tasks ahead so that memory stays flat.

    Starting processes takes a second or two, so small jobs pass `worthwhile=False` and run here,
    unless a cluster is named.
    """
    processes = settings.workers or cpu_count()
    if not settings.dask_scheduler and (processes == 1 or not worthwhile):
        os.environ.setdefault("OMP_NUM_THREADS", "1")  # for libraries that are not loaded yet
        with threadpool_limits(1):
            yield from map(work, tasks)
        return
    with cluster(settings.dask_scheduler) if settings.dask_scheduler else _local(processes) as (executor, places):
        for _ in range(0 if settings.dask_scheduler else places):
            executor.submit(callable, work)  # they import what it needs while the first task is being read
        running: deque[Future[_Result]] = deque()
        for task in tasks:
            running.append(executor.submit(partial(work, task)))
            if len(running) > 2 * places:
                yield running.popleft().result()
        while running:
            yield running.popleft().result()


def dismiss_workers() -> None:
    """Frees the memory of the processes that wait for a further job."""
    if active_children():
        get_reusable_executor(reuse=True).shutdown(kill_workers=True)


def _prepare(parent: int) -> None:
    gc.set_threshold(100_000)  # as in the command itself
    _end_with(parent)


def _end_with(parent: int) -> None:
    """A killed command cannot dismiss its workers, so each watches for being handed to another parent."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    if os.name == "posix":  # on Windows a process keeps its parent's number, and a launcher may stand between
        threading.Thread(target=watch, daemon=True).start()


@contextmanager
def _local(processes: int) -> Iterator[tuple[Executor, int]]:
    """The processes stay for a while, since one job is often followed by another."""
    executor = get_reusable_executor(
        processes, timeout=20, env=_ONE_THREAD, initializer=_prepare, initargs=(os.getpid(),)
    )
    try:
        yield executor, processes
    except BrokenExecutor as error:
        raise GustlineError(
            "A worker process died, perhaps for lack of memory. Set fewer under [compute] workers."
        ) from error
    except BaseException:
        executor.shutdown(kill_workers=True)
        raise
