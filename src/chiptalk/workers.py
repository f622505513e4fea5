"""Several encodings at once, on every core. The kernels release the GIL, so threads do."""

import os
import threading
from collections.abc import Callable
from concurrent.futures import FIRST_EXCEPTION, CancelledError, ThreadPoolExecutor, wait
from typing import TypeVar

Result = TypeVar("Result")
Progress = Callable[[float], None]

REPORT_SECONDS = 0.1


def side_by_side(job: Callable[[int, Progress], Result], count: int, progress: Progress) -> list[Result]:
    """The results of jobs 0 to count - 1, in order. An error or an interruption stops them all."""
    shares = [0.0] * count
    cancelled = threading.Event()

    def run(index: int) -> Result:
        def report(share: float) -> None:
            if cancelled.is_set():
                raise CancelledError
            shares[index] = share

        result = job(index, report)
        shares[index] = 1.0
        return result

    pool = ThreadPoolExecutor(usable_cores())
    try:
        futures = [pool.submit(run, index) for index in range(count)]
        while (state := wait(futures, REPORT_SECONDS, FIRST_EXCEPTION)).not_done:
            if any(future.exception() for future in state.done):
                break
            progress(sum(shares) / count)
        return [future.result() for future in futures]
    finally:
        cancelled.set()
        pool.shutdown(cancel_futures=True)


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
