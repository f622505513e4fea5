"""From a data file to its phrases: deciding which format it is in, and which chip it names."""

import re
from pathlib import Path

from chiptalk.chips import chip_of_files, find_chip
from chiptalk.chips.common.chip import Chip
from chiptalk.chips.common.settings import Options, with_defaults
from chiptalk.chips.oki.wav_codes import from_wav_codes
from chiptalk.formats import tokenised
from chiptalk.formats.oki_wav import is_oki_wav, read_oki_wav
from chiptalk.formats.phrase import Phrase
from chiptalk.formats.suffixes import FORMAT_OF_SUFFIX
from chiptalk.formats.text import LARGEST_FILE
from chiptalk.support.errors import InputError, OptionError, listed, warn
from chiptalk.support.files import STANDARD_STREAM, PathLike, label_of, read_bytes
from chiptalk.support.plain_text import LARGEST_TEXT_FILE, as_text

INPUT_FORMATS = ("bin", "hex", "decimal", "c", "asm", "basic", "python", "json", "csv", "dump", "records")
RECORDING_SIGNATURES = (b"RIFF", b"fLaC", b"OggS", b"FORM", b"ID3")
OKI_WAV_CHIP = "vox"  # plays the codes of a WAV file with Oki's format tag
APPLE_TEXT = re.compile(rb"(?:[\x89\xa0-\xfe ]*+\x8d)++\0*+")  # the Apple II sets the top bit
CONTROL_CODES = re.compile(r"[\x00-\x08\x0e-\x1f\x7f]")
LEAST_ASCII_SHARE = 0.7  # of a list or a source file, unless its comments are long and in another script
ROW_OF_NUMBERS = re.compile(r"(?:(?:0[xX]|[$>&])?[0-9A-Fa-f]{1,3}, ?){3}")


class DataFile:
    """A file's bytes, which can be read for more than one chip. Standard input gives them only once."""

    def __init__(self, path: PathLike, format: str | None) -> None:
        if format not in (None, *INPUT_FORMATS):
            raise OptionError(f"There is no input format {format!r}: give {listed(INPUT_FORMATS, 'or')}.")
        self._content, self._label, self._format = read_bytes(path, LARGEST_FILE), label_of(path), format
        self._folder = None if path == STANDARD_STREAM else Path(path).parent

    def read(self, chip: Chip | None, options: Options) -> list[Phrase]:
        return read_content(self._content, self._label, self._format, chip, options, self._folder)


def read_content(
    content: bytes,
    label: str,
    format: str | None,
    chip: Chip | None,
    options: Options,
    folder: Path | None = None,
) -> list[Phrase]:
    """The suffix of `label` says whether a file is raw or text. Where it does not, the content decides.

    `options` are the user's, and outrank the settings of `chip` and those that the file names.
    `folder` is where the file's headers may lie. Without it, no file is opened.
    """
    suffix = Path(label).suffix.lower()
    expected = format or (None if suffix == ".lpc" else FORMAT_OF_SUFFIX.get(suffix))
    chip = chip or (find_chip(owner) if (owner := chip_of_files(label)) else None)
    if not format and is_oki_wav(content):
        phrases = []
        for codes, rate in read_oki_wav(content, label):
            at_rate = (chip or find_chip(OKI_WAV_CHIP)).configure(with_defaults(options, {"rate": rate}))
            phrases.append(Phrase(None, from_wav_codes(at_rate, codes), at_rate))
        return phrases
    if expected != "bin" and len(content) > LARGEST_TEXT_FILE:
        raise InputError(
            f"{label} is larger than the limit of {LARGEST_TEXT_FILE >> 20} MiB for text."
            " Split it into parts, or if it is raw give --input-format bin."
        )
    if expected not in (None, "bin") and APPLE_TEXT.fullmatch(content):
        content = bytes(byte & 0x7F for byte in content)
    if expected != "bin" and (listing := tokenised.listing_of(content, label)):
        text: str | None = listing
        format = "asm" if "EQUB" in listing and " DATA " not in listing else "basic"
    else:
        text = (
            None if expected == "bin" else _text_of(content, label, is_expected=expected not in (None, "wav", "flac"))
        )
    if text is None:
        if not format and content.startswith(RECORDING_SIGNATURES):
            warn(f"{label} looks like a recording, and is being read as chip data. `chiptalk encode` takes recordings.")
        return [Phrase(None, content, chip and chip.configure(options))]
    from chiptalk.formats.text_readers import phrases_in_text

    return phrases_in_text(text, label, format, chip, options, folder)


def _text_of(content: bytes, label: str, is_expected: bool) -> str | None:
    """None for raw data."""
    text = as_text(content)
    if text is not None and _could_spell_data(text):
        return text
    tokenised.refuse_program_or_image(content, label, Path(label).suffix.lower())
    if is_expected and text is None:
        raise InputError(f"{label} is not text. Save it as a plain listing, or if it is raw give --input-format bin.")
    return text if is_expected else None


def _could_spell_data(text: str) -> bool:
    """Quiet ADPCM and CVSD have few byte values, and all of those can be letters. A list of data is mostly ASCII."""
    if not text or CONTROL_CODES.search(text):
        return False
    return len(text.encode("ascii", "ignore")) > LEAST_ASCII_SHARE * len(text) or bool(ROW_OF_NUMBERS.search(text))
