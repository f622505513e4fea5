"""Talks to our output module as Speech Dispatcher does."""

import os
import queue
import re
import subprocess
import sys
import threading
import time

import numpy as np

PATIENCE_SECONDS = 60


class Host:
    def __init__(self):
        command = [sys.executable, "-m", "chiptalk", "screen-reader", "serve", os.devnull]
        self.process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self._lines = queue.SimpleQueue()
        self._reader = threading.Thread(target=self._read)
        self._reader.start()
        self.send("INIT")
        self.until(b"299 ")

    def _read(self):
        for line in self.process.stdout:
            self._lines.put((time.perf_counter(), line))

    def send(self, *lines):
        self.process.stdin.write("".join(f"{line}\n" for line in lines).encode(errors="surrogateescape"))
        self.process.stdin.flush()

    def until(self, *openings):
        """Each line with the time it came, up to the first that opens so."""
        lines = [self._lines.get(timeout=PATIENCE_SECONDS)]
        while not lines[-1][1].startswith(openings):
            lines.append(self._lines.get(timeout=PATIENCE_SECONDS))
        return lines

    def set(self, **settings):
        self.send("SET", *(f"{name}={value}" for name, value in settings.items()), ".")
        self.until(b"203 OK SETTINGS")

    def hear(self, text, kind="SPEAK", **settings):
        self.set(**settings)
        self.send(kind, text, ".")
        return samples_in(self.until(b"702 "))

    def close(self):
        self.send("QUIT")
        self._reader.join()
        self.process.communicate()


def samples_in(lines):
    escaped = b"".join(line[10:-1] for _, line in lines if line.startswith(b"705-AUDIO\0"))
    return np.frombuffer(re.sub(rb"(?s)\x7d(.)", lambda found: bytes([found[1][0] ^ 0x20]), escaped), "<i2") / 32768
