"""The family as entries of the registry: one decoder with different pins."""

from dataclasses import replace

from chiptalk.chips.common.settings import Choice, Count, Setting, Switch, clock_setting, model_setting, rate_setting
from chiptalk.chips.oki.chip import OkiChip
from chiptalk.chips.oki.compressed.chip import CompressedChip
from chiptalk.chips.oki.indexes import INDEXES
from chiptalk.chips.oki.rates import Timing
from chiptalk.chips.oki.rom import RomChip
from chiptalk.chips.oki.signals import SIGNALS

MODEL = model_setting("chip", "mame", "sox", "ffmpeg")
BITS = Choice(
    "bits", "The width of a code. No source fully describes the 3-bit mode, so it is experimental.", 4, (4, 3)
)
PACKING = Choice(
    "packing", "3-bit codes at the top of a nibble each, or eight in three bytes.", "nibbles", ("nibbles", "tight")
)
NIBBLE_ORDER = Choice("nibble_order", "Which half of a byte is played first.", "high", ("high", "low"))
OVERFLOW = Choice("overflow", "What a level that leaves the chip's range does.", "clamp", ("wrap", "clamp"))
DAC_BITS = Choice("dac_bits", "How many bits of the level reach the output.", 12, (10, 12))
CENTRE_SHIFT = Switch(
    "centre_shift", "Lift the silence off mid-scale, where the DAC is least accurate.", for_encoding=True
)
PAD = Count(
    "pad", "Add silence up to a multiple of so many bytes, such as a sector of 2048.", 1, 1, 1 << 20, for_encoding=True
)

WRAPS, TEN_BITS = replace(OVERFLOW, default="wrap"), replace(DAC_BITS, default=10)
SHAPING = (CENTRE_SHIFT, PAD)

PC_ENGINE = tuple((1_540_200 / (16 - n), 48) for n in range(15, -1, -1))  # 32087.5 / (16 - n) samples a second
X68000 = tuple((clock, divider) for clock in (8_000_000, 4_000_000) for divider in (512, 768, 1024))
MSM5205 = Timing((48, 64, 96), (384_000, 768_000), (384_000, 768_000))
MSM6585 = Timing((80, 160, 40, 20), (640_000,), (384_000, 768_000))  # MAME's dividers
MSM6258 = Timing((512, 768, 1024), (8_000_000, 4_000_000, 4_096_000), (4_000_000, 8_000_000), X68000)
MSM6295 = Timing((132, 165), (1_056_000, 1_000_000, 2_112_000, 2_000_000, 4_224_000, 4_000_000), (1_000_000, 5_000_000))


def _variant(
    kind: type[OkiChip], name: str, description: str, aliases: str, timing: Timing | None, *settings: Setting
) -> OkiChip:
    clocking: tuple[Setting, ...] = (rate_setting(8_000, 1_000, 96_000),)
    if timing:
        clock = timing.usual_clocks[0]
        clocking = (rate_setting(clock // timing.dividers[0], 1, 10**9), clock_setting(clock, *timing.allowed_clocks))
    return kind(name, "Oki ADPCM", description, tuple(aliases.split()), (*clocking, *settings), timing, signals=SIGNALS)


_WITH_PC_ENGINE = replace(MSM5205, more_pairs=PC_ENGINE)
_STREAM = (BITS, PACKING, NIBBLE_ORDER, MODEL)

# fmt: off
CHIPS = (
    replace(
        _variant(OkiChip, "msm5205", "PC Engine CD, Moon Patrol, Double Dragon", "5205 okim5205 m5205",
                 _WITH_PC_ENGINE, *_STREAM, WRAPS, TEN_BITS, *SHAPING),
        source_ohms=100_000, pins="5205", readings=({},),
    ),
    replace(
        _variant(OkiChip, "msm5218", "the MSM5205's sister, which also records", "5218",
                 MSM5205, *_STREAM, OVERFLOW, DAC_BITS, *SHAPING),
        pins="5218",
    ),
    replace(
        _variant(OkiChip, "msm6585", "the MSM5205's successor", "6585",
                 MSM6585, NIBBLE_ORDER, MODEL, OVERFLOW, *SHAPING),
        pins="6585",
    ),
    replace(
        _variant(OkiChip, "msm6258", "Sharp X68000", "6258 okim6258 m6258 msm6258v", MSM6258,
                 BITS, PACKING, replace(NIBBLE_ORDER, default="low"), MODEL, OVERFLOW, TEN_BITS, *SHAPING),
        pins="6258", readings=({},),
    ),
    replace(
        _variant(RomChip, "msm6295", "Capcom CPS-1 and many other arcade boards", "6295 okim6295 m6295 ad-65",
                 MSM6295, MODEL, PAD),
        source_ohms=15_000, indexes=INDEXES, readings=({},),
    ),
    replace(
        _variant(OkiChip, "vox", "Dialogic's telephone files", "dialogic", None, NIBBLE_ORDER, MODEL, OVERFLOW, PAD),
        suffix=".vox",
    ),
    replace(
        _variant(CompressedChip, "msm5205-compressed", "our own format, which a C routine expands for an MSM5205", "",
                 _WITH_PC_ENGINE, TEN_BITS),
        source_ohms=100_000, readings=({},),
    ),
)
# fmt: on
