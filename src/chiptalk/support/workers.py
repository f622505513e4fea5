"""Several encodings at once, on every core. Threads are enough for that, since the kernels release the GIL."""

import os
import sys
import threading
from collections.abc import Callable
from concurrent.futures import CancelledError, ThreadPoolExecutor, wait
from contextvars import ContextVar
from typing import TypeVar

from chiptalk.support.platforms import IN_BROWSER

Result = TypeVar("Result")
Progress = Callable[[float], None]  # told the share of the work that is done, from 0 to 1

REPORT_SECONDS = 0.1

_cancelled: ContextVar[threading.Event | None] = ContextVar("cancelled", default=None)


def side_by_side(job: Callable[[int, Progress], Result], count: int, progress: Progress) -> list[Result]:
    """Runs jobs 0 to count - 1, and gives their results in order. An error or an interruption stops them all."""
    if IN_BROWSER:
        return in_turn(job, count, progress)
    shares = [0.0] * count
    cancelled = threading.Event()

    def run(index: int) -> Result:
        def report(share: float) -> None:
            stop_if_cancelled()
            shares[index] = share

        _cancelled.set(cancelled)
        result = job(index, report)
        shares[index] = 1.0
        return result

    pool = ThreadPoolExecutor(usable_cores())
    try:
        futures = [pool.submit(run, index) for index in range(count)]
        results = []
        for future in futures:
            while wait([future], REPORT_SECONDS).not_done:  # on Windows, Ctrl-C cannot end a wait with no time limit
                progress(sum(shares) / count)
            results.append(future.result())
        return results
    finally:
        cancelled.set()
        pool.shutdown(wait=not isinstance(sys.exception(), KeyboardInterrupt), cancel_futures=True)


def in_turn(job: Callable[[int, Progress], Result], count: int, progress: Progress) -> list[Result]:
    """The same with no threads."""

    def run(index: int) -> Result:
        progress(index / count)
        return job(index, lambda share: progress((index + share) / count))

    return [run(index) for index in range(count)]


def stop_if_cancelled() -> None:
    """Call this in a long loop that reports no progress. Ctrl-C reaches only the main thread, and not the workers."""
    if (cancelled := _cancelled.get()) and cancelled.is_set():
        raise CancelledError


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
