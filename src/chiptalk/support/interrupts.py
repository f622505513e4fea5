"""Ctrl-C on the command line.

Python sees a signal only between two steps of its main thread, so a long call into C would delay it. The command
therefore lets the system end the process at once, and asks for KeyboardInterrupt only where it has something to tidy.
"""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def tidying_on_ctrl_c() -> Iterator[None]:
    """Within this, Ctrl-C raises KeyboardInterrupt, so that `finally` blocks run before the process ends."""
    if threading.current_thread() is not threading.main_thread() or signal.getsignal(signal.SIGINT) != signal.SIG_DFL:
        yield
        return
    signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        yield
    except KeyboardInterrupt:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
        signal.raise_signal(signal.SIGINT)
        raise
    finally:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
