"""Philips' output routine for the MEA8000, speaking Philips' word "stop" through the device.

python examples/mea8000_stop.py stop.wav
"""

import sys
from pathlib import Path

import numpy as np
import soundfile

import chiptalk

DATA, COMMAND = 0, 1
STOP = 0x1A  # with SLOW STOP, and the REQ pin off
REQ = 0x80
POLL_CYCLES = 480


def speak(device, speech_file: bytes) -> np.ndarray:
    """Send one speech file as a host would, and give all that the chip put out meanwhile."""
    sound = []

    def wait_for_request() -> None:
        while not device.read(COMMAND) & REQ:
            sound.extend(device.run(POLL_CYCLES))

    length = int.from_bytes(speech_file[:2], "big")
    frames = [speech_file[at : at + 4] for at in range(4, length, 4)]
    dummy = bytes(4)  # its amplitude is 0
    device.write(COMMAND, STOP)
    device.write(DATA, speech_file[3])  # the starting pitch
    for frame in [*frames, dummy]:
        wait_for_request()
        for byte in frame:  # no polling is needed within a frame
            device.write(DATA, byte)
    wait_for_request()  # the dummy has started, so the last real frame has ended
    device.write(COMMAND, STOP)
    return np.array(sound, np.int16)


if __name__ == "__main__":
    (stop,) = chiptalk.load(Path(__file__).with_name("stop_reconstructed.txt"))
    chip = chiptalk.device("mea8000")
    soundfile.write(sys.argv[1] if sys.argv[1:] else "stop.wav", speak(chip, stop.data), round(chip.rate))
