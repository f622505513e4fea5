"""Oki's line-up as capacities, from the data book. For five of these parts nothing more is known."""

from dataclasses import dataclass, replace

from chiptalk.support.errors import OptionError, check_range, listed, suggestion

KBIT = 1024
BANDWIDTH_SHARE = 0.425  # of the sample rate
MOST_COMPRESSION = 3


@dataclass(frozen=True)
class Part:
    name: str
    code_bits: tuple[int, ...]  # the first is the one in use
    rate: float  # Hz
    notes: str
    memory_bits: int | None = None  # that can hold speech
    phrases: int | None = None
    has_own_memory: bool = False
    compresses: bool = False
    table_bits: int = 0

    @property
    def bandwidth_hz(self) -> float:
        return BANDWIDTH_SHARE * self.rate

    @property
    def seconds(self) -> float | None:
        return self.memory_bits and self.memory_bits / (self.rate * self.code_bits[0])

    @property
    def compressed_seconds(self) -> float | None:
        return MOST_COMPRESSION * self.seconds if self.compresses and self.seconds else None

    def fitted(self, rate: float | None, bits: int | None, memory_kib: int | None) -> "Part":
        """As it is on one board."""
        if bits not in (None, *self.code_bits):
            raise OptionError(f"The {self.name} has codes of {listed(self.code_bits, 'or')} bits, not {bits}.")
        memory_bits = self.memory_bits
        if memory_kib is not None:
            if self.has_own_memory:
                raise OptionError(f"The {self.name} has its own ROM, and takes no other memory.")
            check_range("memory", memory_kib, 2, 1 << 20, "KiB")
            if memory_bits and 8 * KBIT * memory_kib > memory_bits + self.table_bits:
                most_kib = (memory_bits + self.table_bits) // (8 * KBIT)
                raise OptionError(f"The {self.name} addresses {most_kib} KiB. More needs banks: ask for one at a time.")
            memory_bits = 8 * KBIT * memory_kib - self.table_bits
        return replace(
            self, rate=rate or self.rate, code_bits=(bits,) if bits else self.code_bits, memory_bits=memory_bits
        )

    def verdict(self, lengths: list[float]) -> tuple[bool, str]:
        """Whether phrases of those lengths in seconds fit, and a sentence that says so."""
        total, room = sum(lengths), self.seconds or 0
        if self.phrases and len(lengths) > self.phrases:
            return False, f"Does not fit: there are {len(lengths)} phrases, and the part holds {self.phrases}."
        if total <= room:
            return True, f"Fits: {total:.2f} s, with {room - total:.2f} s to spare."
        if total <= (self.compressed_seconds or 0):
            return True, f"Fits only compressed: {total:.2f} s must shrink to {room / total:.0%} of its straight size."
        most = self.compressed_seconds or room
        return (
            False,
            f"Does not fit: {total:.2f} s is {total - most:.2f} s too long.",
        )


PARTS = (
    Part("msm5205", (4, 3), 8000, "the host's memory"),
    Part("msm5218", (4, 3), 8000, "the host's memory; records"),
    Part("msm6585", (4,), 8000, "the host's memory"),
    Part("msm6258", (4, 3), 15625, "the host's or external memory; records"),
    Part("msm6295", (4,), 8000, "external ROM, less a full table", 2040 * KBIT, 127, table_bits=8 * KBIT),
    Part("msm5248", (3,), 5500, "mask ROM; 3 V", 48 * KBIT, 7, has_own_memory=True),
    Part("msm6243", (4,), 8200, "mask ROM; class A or B", 193_584, 124, has_own_memory=True, compresses=True),
    Part("msm6212", (3,), 8200, "mask ROM; class A or B", 288 * KBIT, 124, has_own_memory=True, compresses=True),
    Part("msm6308", (4,), 8000, "external memory; records", phrases=4),
    Part("msm6309", (4,), 8000, "external memory; records", phrases=4),
)


def find_part(name: str) -> Part:
    for part in PARTS:
        if name.lower().replace("-", "") in (part.name, part.name.removeprefix("msm")):
            return part
    near = suggestion(name, (part.name for part in PARTS))
    raise OptionError(f"There is no part {name!r}.{near} `chiptalk capacity` lists them all.")
