"""The class A and class B outputs of the MSM6243 and MSM6212, after the data book.

Class A swings one pin about half the supply. Class B puts the upper half of the wave on the pin DAU and the lower half
on DAL, times 1, 2 or 4, so that no current flows in silence. In these signals 0 is ground and full scale is the supply.
"""

import numpy as np
from numpy.typing import NDArray

SUPPLY = 32767
SIGNALS = ("class-a", *(f"{pin}{times}" for pin in ("class-b", "dau", "dal") for times in ("", "-x2", "-x4")))


def at_pins(samples: NDArray[np.int16], signal: str) -> NDArray[np.int16]:
    """`class-b` is DAU less DAL, as a loudspeaker between the two has it."""
    if signal == "class-a":
        return samples // 2 + np.int16((SUPPLY + 1) // 2)
    pin, _, times = signal.partition("-x")
    swing = samples.astype(np.int32) * int(times or 1) * (-1 if pin == "dal" else 1)
    return np.clip(swing, -SUPPLY if pin == "class-b" else 0, SUPPLY).astype(np.int16)
