"""Sound on the loudspeaker."""

import threading
import time
from collections.abc import Generator
from typing import Any

import numpy as np

from chiptalk.audio.chatter import libraries_silenced
from chiptalk.audio.sound import Sound
from chiptalk.support.errors import OutputError

DEVICE_RATE = 48_000  # we resample, because miniaudio's own linear method dulls the sound and adds aliases
BUFFER_SECONDS = 0.06
BUFFERS_IN_FLIGHT = 4
STALL_SECONDS = 5  # without a request for sound, before the card counts as dead
QUEUED_SECONDS = 2  # time in hand for making the next sound
SAMPLE_BYTES = 2
ADVICE = "Write a sound file instead, with `say`, `sing` or `decode` and -o OUT.wav."


class Loudspeaker:
    """The default sound card, for the length of a `with` block. Sounds follow one another with no gap."""

    def __enter__(self) -> "Loudspeaker":
        self._waiting = bytearray()
        self._taken = threading.Condition()
        self._device = _open_device()
        feed = self._feed()
        next(feed)
        self._device.start(feed)
        return self

    def __exit__(self, error: object, *_: object) -> None:
        try:
            if error is None:
                self.wait()
                time.sleep(BUFFER_SECONDS * BUFFERS_IN_FLIGHT)
        finally:
            self._device.close()

    def play(self, sound: Sound) -> None:
        """Queue the sound. This returns shortly before it starts, so that the caller can prepare the next."""
        samples = sound.resampled(DEVICE_RATE).samples.tobytes()
        self.wait(QUEUED_SECONDS)
        with self._taken:
            self._waiting += samples

    def pause(self, seconds: float) -> None:
        self.play(Sound(np.zeros(round(seconds * DEVICE_RATE), np.int16), DEVICE_RATE))

    def wait(self, seconds_left: float = 0) -> None:
        """Wait until no more than `seconds_left` of sound is still queued."""
        with self._taken:
            while len(self._waiting) > SAMPLE_BYTES * DEVICE_RATE * seconds_left:
                if not self._taken.wait(STALL_SECONDS):
                    raise OutputError(f"The sound card stopped taking sound. {ADVICE}")

    def _feed(self) -> Generator[bytes, int, None]:
        """Runs on the card's own thread."""
        block = b""
        while True:
            size = SAMPLE_BYTES * (yield block)
            with self._taken:
                block = bytes(self._waiting[:size]).ljust(size, b"\0")
                del self._waiting[:size]
                self._taken.notify()


def _open_device() -> Any:
    import miniaudio

    # Left to itself, miniaudio falls back on a backend that plays into nothing.
    backends = [backend for backend in miniaudio.get_enabled_backends() if backend != miniaudio.Backend.NULL]
    try:
        with libraries_silenced():
            return miniaudio.PlaybackDevice(
                nchannels=1, sample_rate=DEVICE_RATE, buffersize_msec=round(1000 * BUFFER_SECONDS), backends=backends
            )
    except miniaudio.MiniaudioError:
        raise OutputError(f"There is no sound card to play on. {ADVICE}") from None
