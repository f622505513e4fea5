"""A melody by the MEA8000's CONTINUOUS procedure: the chip repeats its last frame, so a note of any length is cheap.

python examples/mea8000_melody.py melody.wav
"""

import sys

import numpy as np
import soundfile

import chiptalk

DATA, COMMAND = 0, 1
STOP_AND_CONTINUOUS = 0x1E
PITCH_HZ = 2.048  # for each unit of the starting-pitch byte
FRAME_SECONDS, POLL_CYCLES = 0.016, 480
AH, LOUD, FD_16_MS = 0xAAB1_C000, 13 << 7, 1 << 5  # formants at 740, 1179 and 2400 Hz, each 125 Hz wide
TUNE = [(196, 0.3), (247, 0.3), (294, 0.3), (330, 0.6), (294, 0.3), (220, 0.3), (196, 1.2)]  # Hz and seconds


def play(device, tune: list[tuple[float, float]]) -> np.ndarray:
    """Ten bytes a note: STOP, the pitch, a frame that is held, and one that fades."""
    sound = []
    for hz, seconds in tune:
        device.write(COMMAND, STOP_AND_CONTINUOUS)
        device.write(DATA, round(hz / PITCH_HZ))
        for frame, wait in ((AH | LOUD, seconds - 3 * FRAME_SECONDS), (AH, 3 * FRAME_SECONDS)):
            cycles = round(wait * device.clock)
            while not device.ready:
                sound.append(device.run(POLL_CYCLES))
                cycles -= POLL_CYCLES
            for byte in (frame | FD_16_MS).to_bytes(4, "big"):
                device.write(DATA, byte)
            sound.append(device.run(cycles))
    return np.concatenate(sound)


if __name__ == "__main__":
    chip = chiptalk.device("mea8000")
    soundfile.write(sys.argv[1] if sys.argv[1:] else "melody.wav", play(chip, TUNE), round(chip.rate))
