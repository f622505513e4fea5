"""From a data file to its phrases: deciding which format it is in, and choosing among them."""

from collections.abc import Callable, Sequence
from pathlib import Path

from chiptalk.errors import InputError, OptionError, listed, suggestion, warn
from chiptalk.files import PathLike, label_of, read_bytes
from chiptalk.formats.c_reader import looks_like_c, read_c
from chiptalk.formats.c_writer import TALKIE_PREFIX
from chiptalk.formats.number_list import read_list
from chiptalk.formats.oki_wav import is_oki_wav, read_oki_wav
from chiptalk.formats.phrase import Phrase
from chiptalk.formats.suffixes import FORMAT_OF_SUFFIX
from chiptalk.formats.text import TextError
from chiptalk.plain_text import LARGEST_TEXT_FILE, as_text

INPUT_FORMATS = ("bin", "hex", "decimal", "c")
LARGEST_FILE = 256 << 20  # bytes: four hours of ADPCM at 32 kHz
RECORDING_SIGNATURES = (b"RIFF", b"fLaC", b"OggS", b"FORM", b"ID3")


def read_phrases(
    path: PathLike, format: str | None = None, is_notation: Callable[[str], bool] | None = None
) -> list[Phrase]:
    """The suffix says whether a file is raw or text. Where it does not, the content decides."""
    if format not in (None, *INPUT_FORMATS):
        raise OptionError(f"There is no input format {format!r}: give {listed(INPUT_FORMATS, 'or')}.")
    label, content = label_of(path), read_bytes(path, LARGEST_FILE)
    expected = format or FORMAT_OF_SUFFIX.get(Path(path).suffix.lower())
    if not format and is_oki_wav(content):
        codes, rate = read_oki_wav(content, label)
        return [Phrase(None, codes, oki_rate=rate)]
    if expected != "bin" and len(content) > LARGEST_TEXT_FILE:
        raise InputError(
            f"{label} is larger than the limit of {LARGEST_TEXT_FILE >> 20} MiB for text."
            " Split it into parts, or if it is raw give --input-format bin."
        )
    text = None if expected == "bin" else as_text(content)
    if text is None and expected in ("c", "hex", "text", "decimal"):
        text = content.decode("utf-8-sig", "replace")  # the comments may be in any code page at all
    if text is None:
        if not format and content.startswith(RECORDING_SIGNATURES):
            warn(f"{label} looks like a recording, and is being read as chip data. `chiptalk encode` takes recordings.")
        return [Phrase(None, content)]
    if not format and expected != "c" and is_notation and is_notation(text):
        return [Phrase(None, b"", notation=text)]
    try:
        if format == "c" or (not format and (looks_like_c(text) or (expected == "c" and "#include" in text))):
            return read_c(text, label)
        return read_list(text, {"hex": 16, "decimal": 10}.get(format or ""))
    except TextError as error:
        line = "" if error.offset is None else f", line {text.count(chr(10), 0, error.offset) + 1}"
        raise InputError(f"Cannot read {label}{line}: {error}{'' if str(error).endswith('?') else '.'}") from None


def choose_phrase(phrases: Sequence[Phrase], wanted: str | int) -> Phrase:
    """By number, counting from 1; or by name, in any case and with or without Talkie's prefix."""
    named = [(phrase.name, phrase) for phrase in phrases if phrase.name]
    numbered = {str(number): phrase for number, phrase in enumerate(phrases, 1)}
    if str(wanted) in numbered:
        return numbered[str(wanted)]
    for spelling in (str, str.casefold, _bare):
        found = [(name, phrase) for name, phrase in named if spelling(name) == spelling(str(wanted))]
        if len(found) == 1:
            return found[0][1]
        if found:
            raise OptionError(
                f"{wanted!r} could be {listed([name for name, _ in found], 'or')}. Give its name or number."
            )
    near = suggestion(str(wanted), [name for name, _ in named])
    raise OptionError(f"There is no phrase {wanted!r} among the {len(phrases)}.{near} `chiptalk inspect` lists them.")


def _bare(name: str) -> str:
    prefix = TALKIE_PREFIX.match(name)
    return name[prefix.end() if prefix else 0 :].casefold().replace(" ", "_").replace("-", "_")
