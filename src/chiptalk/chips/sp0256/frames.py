"""Frames in physical units."""

import cmath
import math
from dataclasses import dataclass
from functools import cache

from chiptalk.chips.common.chip import Frame
from chiptalk.chips.sp0256.program import Program
from chiptalk.chips.sp0256.tables import (
    AM,
    B0,
    HEAD_BITS,
    IA,
    OPCODES,
    PR,
    REGISTERS,
    amplitude_of,
    coefficient,
    field_bits,
)


@dataclass(frozen=True)
class MicrocodeFrame(Frame):
    """`kind` is voiced, unvoiced or silent. The values are those at the frame's start."""

    entry: int
    address: float  # in bytes, with eighths for bits
    instruction: str
    repeats: int
    amplitude: int  # of the pulse or the noise, up to 3968
    pitch_hz: float | None
    formants_hz: tuple[float | None, ...]  # by stage; None where it does not resonate
    bandwidths_hz: tuple[float | None, ...]
    codes: dict[str, int]  # the registers

    def cells(self) -> dict[str, str]:
        cells = super().cells() | {"address": f"{int(self.address):04X}.{int(self.address % 1 * 8)}"}
        cells |= {"instruction": self.instruction, "repeats": str(self.repeats), "amplitude": str(self.amplitude)}
        cells["pitch Hz"] = f"{self.pitch_hz:.1f}" if self.pitch_hz else ""
        return cells | {f"F{stage}": f"{hz:.0f}" if hz else "" for stage, hz in enumerate(self.formants_hz)}


def list_frames(program: Program, rate: float) -> list[Frame]:
    frames: list[Frame] = []
    made = 0
    program.survey()
    for code, core in program.entries():
        while core.next_frame():
            registers = core.registers
            length, amplitude, pitch = core.skip_frame(), amplitude_of(registers[AM]), registers[PR]
            period = pitch if program.model == "jzintv" else pitch + 1
            poles = [_pole(*registers[at : at + 2]) for at in range(B0, IA, 2)]
            frames.append(
                MicrocodeFrame(
                    start=made / rate,
                    seconds=length / rate,
                    kind="silent" if not amplitude else "voiced" if pitch else "unvoiced",
                    bits=HEAD_BITS + field_bits(core.opcode, core.mode),
                    entry=code,
                    address=core.frame_address / 8,
                    instruction=OPCODES[core.opcode],
                    repeats=core.repeats,
                    amplitude=amplitude,
                    pitch_hz=rate / period if pitch and amplitude else None,
                    formants_hz=tuple(cmath.phase(pole) * rate / math.tau if pole.imag else None for pole in poles),
                    bandwidths_hz=tuple(-math.log(abs(pole)) * rate / math.pi if pole.imag else None for pole in poles),
                    codes=dict(zip(REGISTERS, registers, strict=True)),
                )
            )
            made += length
    return frames


@cache
def _pole(b_register: int, f_register: int) -> complex:
    """A root of z^2 - F z - B. Of a complex pair, it is the one with the positive frequency."""
    half_f = coefficient(f_register) / 512
    return half_f + cmath.sqrt(half_f * half_f + coefficient(b_register) / 512)
