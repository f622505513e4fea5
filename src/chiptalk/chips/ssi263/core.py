# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""The synthesiser, in cycles of the internal clock.

    pulse --> F1 --> F2 --> F3 --> F4 --> F5 --> gate x amplitude --> hold
         back noise --^           front noise --^

The tract was fitted to recordings of one chip. How it moves between phonemes is read from the prototype's schematic,
and is mostly unverified. Not modelled: the faint tone at an eighth of the filter clock, and the dulling at high A.
"""

from typing import Any

import cython
import numpy as np
from cython.cimports.chiptalk.chips.common.views import Bytes, Samples
from cython.cimports.chiptalk.chips.ssi263.core import F1, F2, F3, GAIN, NASAL, NOISE, RAMPS, VOICE, Ramp, Tract
from cython.cimports.libc.string import memset

from chiptalk.chips.ssi263 import tables


def _resonators() -> Any:
    """a1 and a2, by section and step. The sections from 5 up are F2 at each degree of nasality."""
    widths = [*tables.BANDWIDTHS, *np.linspace(tables.BANDWIDTHS[1], tables.NASAL_BANDWIDTH, 17)]
    a2 = np.exp(-2 * np.pi * np.array(widths))[:, None] * np.ones(16)
    frequencies = np.array([*tables.FREQUENCIES, *[tables.FREQUENCIES[1]] * 17])
    return np.stack([2 * np.sqrt(a2) * np.cos(2 * np.pi * frequencies), a2], axis=2).ravel()


def _flagged(flag: str) -> list[bool]:
    return [flag in phoneme.flags for phoneme in tables.PHONEMES]


RESONATORS = cython.declare(cython.double[704], _resonators())
TARGETS = cython.declare(
    cython.int[384],
    [value for each in tables.PHONEMES for value in (*each.steps, "n" in each.flags, each.voice, each.noise)],
)
IS_FRONT = cython.declare(cython.int[64], _flagged("f"))
IS_CLOSURE = cython.declare(cython.int[64], _flagged("c"))
HOLDS_TRACT = cython.declare(cython.int[64], _flagged("h"))
VOICES_EARLY = cython.declare(cython.int[64], _flagged("e"))

CONTROL_CYCLES = cython.declare(cython.int, 256)  # between looks at what moves: a sixteenth of the shortest frame
TIMER_UNIT = cython.declare(cython.longlong, 8648640)  # which every (16 - R) x (4 - D) divides
GATE_CYCLES = cython.declare(cython.float, 2048)
OUTPUT_SCALE = cython.declare(cython.double, 16384)  # the loudest steady phoneme peaks near 1.1


def power_on(tract: cython.pointer[Tract]) -> cython.void:
    memset(tract, 0, cython.sizeof(Tract))
    tract.registers[0], tract.registers[3], tract.registers[4] = 0xC0, 0x80, 0xFF
    tract.mode, tract.random, tract.gate = 2, 1984, 1
    n: cython.int
    for n in range(RAMPS):
        value: cython.float = TARGETS[n] if n < NASAL else 0
        tract.ramps[n] = Ramp(start=value, end=value, value=value, progress=1)


def write_register(tract: cython.pointer[Tract], address: cython.int, value: cython.int) -> cython.void:
    address = min(address, 4)
    was_down: cython.bint = tract.registers[3] >> 7
    tract.registers[address] = value
    if address < 3 or tract.registers[3] >> 7:
        tract.request = False
    if tract.registers[3] >> 7:
        tract.glide = 64 * (tract.registers[1] >> 3)  # a guess, which spares a phrase a slide into its first note
    elif address == 0:
        _begin_phoneme(tract)
    elif address == 3:
        amplitude: cython.int = value & 15
        if amplitude:
            _move(tract, GAIN, amplitude)
        if was_down:
            tract.ramps[GAIN].start = tract.ramps[GAIN].value = tract.ramps[GAIN].end
            tract.pin_is_on = tract.registers[0] >> 6
            tract.mode = tract.registers[0] >> 6 or tract.mode
            _begin_phoneme(tract)
        if not amplitude:  # and the sources stay off until the next phoneme
            _move_source(tract, VOICE)
            _move_source(tract, NOISE)


def advance(
    tract: cython.pointer[Tract], cycles: cython.longlong, cycles_per_sample: cython.int, samples: cython.p_short
) -> cython.Py_ssize_t:
    """Gives how many samples were finished."""
    made: cython.Py_ssize_t = 0
    while cycles:
        span: cython.int = min(cycles, CONTROL_CYCLES - tract.control_cycles)
        made += _sound(tract, span, cycles_per_sample, samples + made)
        cycles, tract.control_cycles = cycles - span, tract.control_cycles + span
        if not tract.registers[3] >> 7:
            frames: cython.int = 1 if tract.mode == 1 else 4 - (tract.registers[0] >> 6)
            tract.timer += cython.cast(cython.longlong, span) * (
                cython.cast(cython.int, TIMER_UNIT) // ((16 - (tract.registers[2] >> 4)) * frames)
            )
            if tract.control_cycles == CONTROL_CYCLES:
                _control(tract, frames)
            if tract.timer >= 4096 * TIMER_UNIT:
                tract.timer, tract.request = tract.timer - 4096 * TIMER_UNIT, True
        tract.control_cycles &= CONTROL_CYCLES - 1
    return made


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _move(tract: cython.pointer[Tract], which: cython.int, end: cython.float) -> cython.void:
    value: cython.float = tract.ramps[which].value
    tract.ramps[which] = Ramp(start=value, end=end, value=value, progress=value == end)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _move_source(tract: cython.pointer[Tract], which: cython.int) -> cython.void:
    level: cython.int = TARGETS[6 * (tract.registers[0] & 63) + which] if tract.registers[3] & 15 else 0
    if level != tract.ramps[which].end:
        _move(tract, which, level)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _begin_phoneme(tract: cython.pointer[Tract]) -> cython.void:
    phoneme: cython.int = tract.registers[0] & 63
    tract.timer = tract.control_cycles = tract.voice_has_started = tract.noise_has_started = 0
    tract.awaits_silence = phoneme == 0
    n: cython.int
    for n in range(NASAL if HOLDS_TRACT[phoneme] else F1, NASAL + (phoneme > 0)):
        _move(tract, n, TARGETS[6 * phoneme + n])


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _control(tract: cython.pointer[Tract], frames: cython.int) -> cython.void:
    phoneme: cython.int = tract.registers[0] & 63
    slowness: cython.int = 16 - (tract.registers[2] >> 4)
    share: cython.float = 1.0 / (16 * slowness)  # of a frame
    n: cython.int
    for n in range(RAMPS):
        ramp: cython.pointer[Ramp] = tract.ramps + n
        if ramp.progress < 1:
            if n < VOICE:
                ramp.progress += share / (8 - (tract.registers[3] >> 4))
            else:
                ramp.progress += share / frames if n == GAIN else share * (1 + (tract.registers[0] >> 7))
            steps: cython.int = min(cython.cast(cython.int, 16 * ramp.progress + 1e-3), 16)
            ramp.value = ramp.start + (ramp.end - ramp.start) * steps / 16

    sixteenths: cython.int = tract.timer // (256 * TIMER_UNIT)
    if not tract.voice_has_started and sixteenths >= (2 if VOICES_EARLY[phoneme] else 6):
        tract.voice_has_started = True
        _move_source(tract, VOICE)
    if not tract.noise_has_started and sixteenths >= (6 if not phoneme or TARGETS[6 * phoneme + NOISE] else 2):
        tract.noise_has_started, tract.is_closed = True, IS_CLOSURE[phoneme]
        _move_source(tract, NOISE)
    if TARGETS[6 * phoneme + NOISE] and not (tract.ramps[NOISE].value and tract.gate):
        tract.is_front = IS_FRONT[phoneme]
    tract.gate = min(max(tract.gate + (-1 if tract.is_closed else 1) * CONTROL_CYCLES / GATE_CYCLES, 0), 1)
    if tract.awaits_silence and not (tract.ramps[VOICE].value or tract.ramps[NOISE].value):
        tract.awaits_silence = False
        for n in range(NASAL + 1):
            _move(tract, n, TARGETS[n])

    distance: cython.int = 64 * (tract.registers[1] >> 3) - tract.glide
    if distance:
        interval: cython.int = 16 * (8 - (tract.registers[1] & 7)) * slowness
        counts: cython.int = (tract.glide_cycles + CONTROL_CYCLES) // interval
        tract.glide_cycles += CONTROL_CYCLES - counts * interval
        tract.glide += max(-counts, min(distance, counts))


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _sound(
    tract: cython.pointer[Tract], cycles: cython.int, cycles_per_sample: cython.int, samples: cython.p_short
) -> cython.int:
    """Each of the filter's samples is held, and each that comes out is the mean of that over its own time."""
    ramps: cython.pointer[Ramp] = tract.ramps
    sections = cython.declare(cython.p_double[5])
    sections[0] = RESONATORS + 2 * _whole(ramps[F1].value)
    sections[1] = RESONATORS + 32 * (5 + _whole(16 * ramps[NASAL].value)) + 2 * _whole(ramps[F2].value)
    sections[2] = RESONATORS + 64 + 2 * _whole(ramps[F3].value)
    sections[3], sections[4] = sections[2] + 32, RESONATORS + 128
    is_on: cython.bint = not tract.registers[3] >> 7 and tract.registers[4] != 0xFF
    period: cython.int = 2 * (256 - tract.registers[4]) if is_on else CONTROL_CYCLES
    middle: cython.int = tract.glide if tract.mode == 3 else 8 * tract.registers[1]
    pitch: cython.int = 8 * (4096 - 256 * (tract.registers[2] & 8) - middle - (tract.registers[2] & 7))
    is_open: cython.bint = is_on and tract.gate > 0
    voice: cython.double = is_open * ramps[VOICE].value * (-1.0 / 15)
    level: cython.double = is_open * ramps[NOISE].value * (1.7320508 / 15 / 32768)  # for white noise of unit variance
    back: cython.double = 0.00022 * 1.7320508 / 32768 * (level > 0) if tract.is_front else 0.00187 * level
    front: cython.double = (0.0086 if tract.is_front else 0.0020) * level
    gain: cython.double = is_on * tract.gate * ramps[GAIN].value * (1.0 / 15)
    scale: cython.double = OUTPUT_SCALE / cycles_per_sample
    y = cython.declare(cython.double[10])
    y = tract.memory
    area: cython.double = tract.area
    held: cython.double = tract.held
    wait: cython.int = tract.filter_cycles
    room: cython.int = cycles_per_sample - tract.output_cycles
    made: cython.int = 0
    n: cython.int
    while cycles:
        if not wait:
            wait, tract.pitch_cycles = period, tract.pitch_cycles + period
            if tract.pitch_cycles >= pitch:
                tract.pitch_cycles, tract.pulse_left = tract.pitch_cycles % pitch, 4
            value: cython.double = (voice if tract.pulse_left else 0) + 1e-20  # never down to the slow subnormals
            tract.pulse_left -= tract.pulse_left > 0
            tract.random ^= tract.random << 13
            tract.random ^= tract.random >> 17
            tract.random ^= tract.random << 5
            hisses: cython.bint = not voice or 2 * tract.pitch_cycles >= pitch
            u: cython.double = back * cython.cast(cython.short, tract.random) if hisses else 0
            v: cython.double = front * cython.cast(cython.short, tract.random >> 16) if hisses else 0
            for n in range(5):
                if n == 2:
                    value = y[3] + 0.513 * (y[0] - y[1])
                a1: cython.double = sections[n][0]
                a2: cython.double = sections[n][1]
                past: cython.double = a1 * y[2 * n] - a2 * y[2 * n + 1] + (u - a2 * tract.last_noise if n == 1 else 0)
                value = (1 - a1 + a2) * (value + v if n == 4 else value) + past
                y[2 * n + 1] = y[2 * n]
                y[2 * n] = value
            tract.last_noise = u
            held = 0.982 * held + gain * (y[8] - y[9]) + 1e-20
        span: cython.int = min(cycles, wait)
        cycles, wait = cycles - span, wait - span
        while span >= room:
            samples[made] = cython.cast(cython.int, max(-32767.0, min((area + held * room) * scale, 32767.0)))
            made, span, room, area = made + 1, span - room, cycles_per_sample, 0
        area, room = area + held * span, room - span
    tract.memory = y
    tract.area, tract.held, tract.filter_cycles, tract.output_cycles = area, held, wait, cycles_per_sample - room
    return made


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _whole(value: cython.float) -> cython.int:
    return cython.cast(cython.int, value + 0.5)


@cython.final
@cython.cclass
class Core:
    """The same, for Python."""

    tract: Tract

    def __init__(self, state: bytes = b"") -> None:
        power_on(cython.address(self.tract))
        if len(state) == cython.sizeof(Tract):
            self.tract = cython.cast(cython.pointer[Tract], cython.cast(cython.p_char, state))[0]

    def __reduce__(self) -> Any:
        return Core, (cython.cast(cython.p_char, cython.address(self.tract))[: cython.sizeof(Tract)],)

    @property
    def request(self) -> bool:
        return bool(self.tract.request)

    @property
    def pin_is_on(self) -> bool:
        return bool(self.tract.pin_is_on)

    def power_down(self) -> None:
        write_register(cython.address(self.tract), 3, self.tract.registers[3] | 0x80)

    def write(self, address: cython.int, value: cython.int) -> None:
        write_register(cython.address(self.tract), address & 7, value & 255)

    def run(self, cycles: cython.longlong) -> Any:
        sound = np.empty(max(cycles, 0) // 16 + 1, np.int16)
        samples: Samples = sound
        return sound[: advance(cython.address(self.tract), max(cycles, 0), 16, cython.address(samples[0]))]

    def play(self, records: Bytes, samples: Samples, mode: cython.int = 3) -> None:
        """Five-byte records in mode 3 or 2, from power-on, for as long as `samples` has room. CTL is passed over."""
        tract: cython.pointer[Tract] = cython.address(self.tract)
        made: cython.Py_ssize_t = 0
        at: cython.Py_ssize_t
        address: cython.int
        tract.registers[0] = (mode & 3) << 6
        with cython.nogil:
            for at in range(0, records.shape[0] - 4, 5):
                cycles: cython.int = 4096 * (16 - (records[at + 2] >> 4)) * (4 - (records[at] >> 6))
                if made + cycles // 16 > samples.shape[0]:
                    break
                for address in range(4, -1, -1):  # the first time, CTL falls with the pitch set and D still the mode
                    if address == 3:
                        write_register(tract, 1, records[at + 1])
                    write_register(tract, address, records[at + address] & (0x7F if address == 3 else 0xFF))
                made += advance(tract, cycles, 16, cython.address(samples[made]))
