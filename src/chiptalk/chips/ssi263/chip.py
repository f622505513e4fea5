"""The SSI 263: how it plays rows of registers, and how those lie in bytes."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from chiptalk.chips.common.chip import Chip, Fault, Frame
from chiptalk.chips.common.device import Device
from chiptalk.chips.common.parts import Samples
from chiptalk.chips.ssi263.core import Core
from chiptalk.chips.ssi263.end_marks import END_MARK, marked_phrases
from chiptalk.chips.ssi263.frames import list_frames
from chiptalk.chips.ssi263.rows import (
    GLIDING,
    IMMEDIATE,
    PAUSE,
    POWER_DOWN,
    RECORD_BYTES,
    Registers,
    nominal,
    records_of,
    rows_of,
    with_immediate_pitch,
    with_pitch,
)
from chiptalk.chips.ssi263.tables import CODES, CYCLES_PER_SAMPLE, FRAME_CYCLES
from chiptalk.support.errors import InputError, OptionError, warn

MOST_SAMPLES = 1 << 28  # over an hour
TOO_LONG = f"The speech would play for more than the limit of {MOST_SAMPLES:,} samples. Split it."
DP, IS, RE, TA, FF = range(RECORD_BYTES)  # the registers of a record, which rows.py describes
USUAL_FILTER = 0xD0  # FF is seldom below this in speech
NOMINAL_RECORDS = np.frombuffer(records_of(map(nominal, range(256))), np.uint8).reshape(-1, RECORD_BYTES)


@dataclass(frozen=True, kw_only=True)
class Ssi263(Chip):
    div2: bool = False
    layout: Literal["records", "reversed", "phonemes"] = "records"
    mode: int = GLIDING

    @property
    def inner_clock(self) -> float:
        return self.clock / 2 if self.div2 else float(self.clock)

    @property
    def sample_rate(self) -> float:
        return self.inner_clock / CYCLES_PER_SAMPLE

    @property
    def is_bare(self) -> bool:
        """Whether the data is one byte for each phoneme, with the other registers at their nominal values."""
        return self.layout == "phonemes"

    @property
    def row_bytes(self) -> int:
        return 1 if self.is_bare else RECORD_BYTES

    def records(self, data: bytes) -> NDArray[np.uint8]:
        """The whole ones, with DP first, and without end marks."""
        if len(data) // self.row_bytes * FRAME_CYCLES // CYCLES_PER_SAMPLE > MOST_SAMPLES:
            raise InputError(TOO_LONG)
        data = self._unmarked(data)
        whole = np.frombuffer(data, np.uint8, len(data) // self.row_bytes * self.row_bytes)
        if self.is_bare:
            return NOMINAL_RECORDS[whole]
        records = whole.reshape(-1, RECORD_BYTES)
        return records[:, ::-1] if self.layout == "reversed" else records

    def rows(self, data: bytes) -> list[Registers]:
        return rows_of(self.records(data).tobytes())

    def laid_out(self, rows: list[Registers]) -> bytes:
        if not self.is_bare:
            return b"".join(row.record[::-1] if self.layout == "reversed" else row.record for row in rows)
        if any(row != nominal(row.record[DP]) for row in rows):
            warn("As bare phonemes, the rows lose their pitch, rate, amplitude, articulation and filter.")
        data = records_of(rows)[::RECORD_BYTES]
        if self._unmarked(data) == data:
            return data
        warn("As a bare phoneme, LB.3 would be taken for an end mark. It is written as LB.2, which is a frame longer.")
        return data.replace(END_MARK, Registers(CODES["LB"], duration=2).record[:1])

    def retuned(self, rows: list[Registers], mode: int) -> list[Registers]:
        """Rows that were for that mode, with the same pitches in this chip's."""
        if mode == self.mode:
            return rows
        with_period = with_immediate_pitch if self.mode == IMMEDIATE else with_pitch
        return [with_period(row._replace(slope=7), row.period(mode)) for row in rows]

    def _unmarked(self, data: bytes) -> bytes:
        return b"".join(speech for speech, _ in marked_phrases(data, self.row_bytes))

    def render(self, data: bytes) -> Samples:
        samples = np.empty(self.sample_count(data), np.int16)
        for fault in self._faults_of_form(data):
            warn(fault.message)
        Core().play(self.records(data).tobytes(), samples, self.mode)
        return samples

    def sample_count(self, data: bytes) -> int:
        records = self.records(data)
        units = np.sum((16 - (records[:, RE] >> 4)) * (4 - (records[:, DP] >> 6)), dtype=np.int64)
        if (count := int(units) * FRAME_CYCLES // CYCLES_PER_SAMPLE) > MOST_SAMPLES:
            raise InputError(TOO_LONG)
        return count

    def frames(self, data: bytes) -> list[Frame]:
        return list_frames(self.rows(data), self.inner_clock, self.mode, self.row_bytes)

    def faults(self, data: bytes) -> list[Fault]:
        faults, records = self._faults_of_form(data), self.records(data)
        if len(records) and _goes_on_sounding(Registers.of(records[-1].tobytes())):
            message = "It does not end with PA, so the last phoneme goes on sounding. `convert --repair` adds one."
            faults.append(Fault("no-pause", message))
        return faults

    def _faults_of_form(self, data: bytes) -> list[Fault]:
        faults, records = [], self.records(data)
        if spare := len(self._unmarked(data)) % self.row_bytes:
            message = (
                f"The record at offset {len(data) - spare} has only {spare} of its {RECORD_BYTES} bytes, and is left"
                " out. If each byte is a phoneme, give --layout phonemes."
            )
            faults.append(Fault("partial-frame", message))
        if not self.is_bare and len(records) > 1 and records[:, FF].min() < USUAL_FILTER <= records[:, DP].min():
            other = "records" if self.layout == "reversed" else "reversed"
            faults.append(Fault("byte-order", f"Each record seems to have FF at its other end. Give --layout {other}."))
        elif len(down := np.flatnonzero(records[:, TA] & POWER_DOWN)):
            message = f"The record at offset {RECORD_BYTES * down[0]} sets CTL, which would power a real chip down."
            faults.append(Fault.in_frames("power-down", f"{message} It is played without it.", down))
        return faults

    def repaired(self, data: bytes) -> bytes:
        if not self.faults(data) or not self.rows(data):
            return data
        repaired = bytearray()
        for speech, marks in marked_phrases(data, self.row_bytes):
            rows = self.rows(speech)
            if rows and _goes_on_sounding(rows[-1]):
                rows.append(nominal(PAUSE) if self.is_bare else rows[-1]._replace(phoneme=PAUSE, duration=0))
            repaired += self.laid_out(rows) + marks
        return bytes(repaired)

    def recoded(self, data: bytes, target: Chip) -> bytes | None:
        """Rows mean the same at any clock. As bare phonemes they lose their other registers."""
        if not isinstance(target, Ssi263):
            return None
        if (target.layout, target.mode) == (self.layout, self.mode):
            return data
        return b"".join(
            target.laid_out(target.retuned(self.rows(speech), self.mode)) + marks
            for speech, marks in marked_phrases(data, self.row_bytes)
        )

    def device(self, rom: bytes | None) -> Device:
        from chiptalk.chips.ssi263.device import Ssi263Device

        if rom is not None or self != self.at_defaults("layout", "mode"):
            raise OptionError("An SSI 263 has no ROM, layout or fixed mode: the host writes each register.")
        return Ssi263Device(float(self.clock), self.div2)


def _goes_on_sounding(last: Registers) -> bool:
    return last.phoneme != PAUSE and last.amplitude > 0
