"""Pressing Ctrl-C for another process, on any system."""

import signal
import subprocess
import sys

# Windows sends Ctrl-C to every process on a console. So the command gets a hidden console, and this joins it.
PRESS_ON_WINDOWS = """
import ctypes, sys
kernel = ctypes.windll.kernel32
kernel.FreeConsole()
assert kernel.AttachConsole(int(sys.argv[1]))
kernel.SetConsoleCtrlHandler(None, True)  # it is not meant for us
assert kernel.GenerateConsoleCtrlEvent(0, 0)
"""
# The status of a process that Ctrl-C has ended. Windows gives STATUS_CONTROL_C_EXIT, but Wine gives 0.
ENDED_BY_CTRL_C = (0xC000013A, 0) if sys.platform == "win32" else (-signal.SIGINT,)


def interruptible(command, **options):
    """Starts the command with Ctrl-C working, which a job in the background would otherwise ignore."""
    if sys.platform == "win32":
        return subprocess.Popen(command, creationflags=subprocess.CREATE_NO_WINDOW, **options)
    return subprocess.Popen(command, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL), **options)


def press_ctrl_c(process):
    if sys.platform != "win32":
        process.send_signal(signal.SIGINT)
    elif process.poll() is None:
        subprocess.run([sys.executable, "-c", PRESS_ON_WINDOWS, str(process.pid)], check=True, capture_output=True)
