"""Shares the work of many sites among processes. Workers get arrays and give arrays; only the caller writes."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future
from typing import TypeVar

from joblib import cpu_count
from joblib.externals.loky import get_reusable_executor
from threadpoolctl import threadpool_limits

from gustline.settings.compute import ComputeSettings

_Task = TypeVar("_Task")
_Result = TypeVar("_Result")
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


def share(
    work: Callable[[_Task], _Result], tasks: Iterable[_Task], settings: ComputeSettings, *, worthwhile: bool
) -> Iterator[_Result]:
    """Yields results in order, drawing only a few tasks ahead so that memory stays flat.

    Starting processes takes a second or two, so small jobs pass `worthwhile=False` and run here.
    """
    workers = settings.workers or cpu_count()
    if workers == 1 or not worthwhile:
        os.environ.setdefault("OMP_NUM_THREADS", "1")  # for libraries that are not loaded yet
        with threadpool_limits(1):
            yield from map(work, tasks)
        return
    executor = get_reusable_executor(workers, timeout=20, env=_ONE_THREAD)
    running: deque[Future[_Result]] = deque()
    try:
        for task in tasks:
            running.append(executor.submit(work, task))
            if len(running) > 2 * workers:
                yield running.popleft().result()
        while running:
            yield running.popleft().result()
    finally:
        if running:
            executor.shutdown(kill_workers=True)
