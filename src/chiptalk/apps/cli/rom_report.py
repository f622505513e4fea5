"""What `chiptalk rom build` prints."""

from typing import TYPE_CHECKING

from chiptalk.api.speech import Speech, chip_of
from chiptalk.apps.cli.messages import table

if TYPE_CHECKING:
    from chiptalk.api.vocabulary.building import Build
    from chiptalk.api.vocabulary.file import Vocabulary
    from chiptalk.chips.common.indexes import PhromWord


def phrom_words(made: "Build", vocabulary: "Vocabulary") -> "dict[int, PhromWord]":
    """By each phrase's number. There are none unless the image is a set of PHROMs."""
    index = vocabulary.index(made.chip)
    return {number: word for number in made.phrases if (word := index.phrom_word(number))}


def report_on_image(made: "Build", vocabulary: "Vocabulary", has_a_player: bool) -> list[str]:
    words = phrom_words(made, vocabulary)
    rows = [
        {
            "phrase": str(number),
            **({"player": str(at)} if has_a_player else {}),
            **(words[number].cells() if words else {}),
            "name": speech.name or "",
            "offset": f"0x{made.places[number].start:04X}",
            **_figures(speech, len(made.places[number])),
        }
        for at, (number, speech) in enumerate(made.phrases.items())
    ]
    first, budget = next(iter(made.phrases.values())), vocabulary.max_bytes
    share = f" of {budget} ({100 * made.used_bytes / budget:.1f} %)" if budget else ""
    index_bytes = made.used_bytes - sum(map(len, made.places.values()))
    options = f"--chip {first.chip} {chip_of(first).spelled}".strip()
    return [
        *made.measured,
        *table(rows, ["name"]),
        f"{made.used_bytes} bytes{share}, with {index_bytes} for the index {vocabulary.index.NAME}",
        *_about_phroms(sorted({word.phrom for word in words.values()}, reverse=True), vocabulary),
        f"Play it with {options}",
    ]


def report_on_program(made: "Build") -> list[str]:
    """A player, a disc or a cartridge has a table of its own, in place of the image's index."""
    phrases = list(made.phrases.values())
    rows = [
        {"phrase": str(at), "name": speech.name or "", **_figures(speech, len(speech.data))}
        for at, speech in enumerate(phrases)
    ]
    size = sum(len(speech.data) for speech in phrases)
    return [*made.measured, *table(rows, ["name"]), f"{size} bytes of speech, without the player and its table"]


def _figures(speech: Speech, size: int) -> dict[str, str]:
    return {"bytes": str(size), "seconds": f"{speech.seconds:.2f}", "bit/s": f"{speech.bitrate:.0f}"}


def _about_phroms(phroms: list[int], vocabulary: "Vocabulary") -> list[str]:
    if not phroms:
        return []
    lines = [f"SOUND {phrom - 16},word,0,0 speaks from PHROM {phrom}" for phrom in phroms]
    if len(phroms) > 1:
        lines.append(f"It takes {len(phroms)} PHROMs. --max-bytes 16384 holds it to one.")
        if not vocabulary.split:
            lines[-1] += " --split 16384 writes a file for each."
    return lines
