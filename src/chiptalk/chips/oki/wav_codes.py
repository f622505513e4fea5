"""A phrase as a WAV file with Oki's format tag holds it: 4-bit codes, with the high nibble first."""

from chiptalk.chips.common.chip import Chip
from chiptalk.chips.oki.chip import OkiChip
from chiptalk.chips.oki.packing import Packing
from chiptalk.chips.oki.stream import Stream
from chiptalk.support.errors import OptionError


def to_wav_codes(chip: Chip, data: bytes) -> bytes:
    if not isinstance(chip, OkiChip):
        raise OptionError(f"An Oki WAV file holds Oki's ADPCM, which {chip.name} does not play. Give --chip vox.")
    stream, *more = chip.streams(data)
    if more or chip.bits != 4:
        raise OptionError("An Oki WAV file holds one phrase of 4-bit codes. Convert with --to-chip vox.")
    return stream.repacked(Packing())


def from_wav_codes(chip: Chip, codes: bytes) -> bytes:
    if isinstance(chip, OkiChip):
        stream = Stream(codes, Packing(), chip.arithmetic)
        if data := chip.holding(stream.repacked(chip.at_defaults().code_packing)):
            return data
    raise OptionError(f"The file holds Oki's ADPCM, which {chip.name} does not play. Leave out --chip.")
