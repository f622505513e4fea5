"""The `chiptalk` command."""

import gc
import os
import signal


def main() -> None:
    # Ctrl-C ends the process at once and with no traceback, even during the imports below. See interrupts.py.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    # We use none of BLAS's threads, and starting them takes time.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # What the imports make lives to the end, so searching it for garbage, now or at exit, would only waste time.
    gc.disable()
    from chiptalk.apps import cli

    gc.freeze()
    gc.enable()
    cli.main(prog_name="chiptalk")


if __name__ == "__main__":
    main()
