"""The `chiptalk` command."""

import os
import signal


def main() -> None:
    # Ctrl-C ends the process at once and with no traceback, even during the imports below. See interrupts.py.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    # We use none of BLAS's threads, and starting them takes time.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    from chiptalk.apps import cli

    cli.main(prog_name="chiptalk")


if __name__ == "__main__":
    main()
