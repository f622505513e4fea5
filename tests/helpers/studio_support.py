"""A real studio in a process of its own, and a browser on it. benchmarks/studio.py uses these too."""

import signal
import subprocess
import sys
from contextlib import contextmanager

BROWSER_FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--use-fake-device-for-media-stream",
    "--use-fake-ui-for-media-stream",
]


@contextmanager
def running_studio(work, *options, opens_browser=False):
    """Gives its address. Ctrl-C must end it quietly."""
    command = [sys.executable, "-m", "chiptalk", "studio", "--port", "0", "--work", work, *options]
    if not opens_browser:
        command.append("--no-browser")
    with subprocess.Popen(
        command,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    ) as process:
        try:
            yield process.stdout.readline().strip() or sys.exit(process.stderr.read())
        finally:
            process.send_signal(signal.SIGINT)
            errors = process.communicate(timeout=20)[1]
    assert (process.returncode, "Traceback" in errors) == (0, False), errors


def settle(page):
    page.wait_for_selector("body[aria-busy=false]")
