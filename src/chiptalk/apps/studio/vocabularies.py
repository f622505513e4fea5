"""The project as a vocabulary. Its image, its budget and its exported file all come from this one table."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from chiptalk.api.rom.image import index_named, indexes_of
from chiptalk.api.speech import Speech, converted
from chiptalk.api.vocabulary.file import OPTIONS, VERSION, Vocabulary, vocabulary_of
from chiptalk.apps.studio.making import options_for, takes_a_lexicon
from chiptalk.apps.studio.pieces import Piece
from chiptalk.apps.studio.project import Project, Target
from chiptalk.chips.common.chip import Chip
from chiptalk.machines import find_machine
from chiptalk.support.errors import ChiptalkError

LABEL = "the project"
SHARING_KEYS = ("size", "max_bytes", "weight", "keep")
Table = dict[str, Any]


def top_of(project: Project) -> Table:
    """The keys that come before the first phrase."""
    target, layout = project.target, dict(project.layout)
    if not _index_suits(layout.get("index"), target.chip):
        layout |= {"index": None, "bit_order": None}
    layout["index"] = layout.get("index") or _index_in_place_of_the_machines(target)
    top: Table = {"version": VERSION, "machine": target.machine, "chip": target.chip_name}
    top |= {name: target.chip.settings[name] for name in target.given}
    top |= {key: value for key, value in {"max_bytes": project.budget, **layout}.items() if value is not None}
    return {key: value for key, value in top.items() if value is not None}


def _index_in_place_of_the_machines(target: Target) -> str | None:
    """Some machines' own can be read and changed, but not built."""
    own, kinds = target.machine and find_machine(target.machine).index, indexes_of(target.chip)
    return kinds[0].NAME if any(own == kind.NAME and not kind.MOST_PHRASES for kind in kinds) else None


def _index_suits(name: str | None, chip: Chip) -> bool:
    with suppress(ChiptalkError):
        return name is None or index_named(chip, name)(chip).suits_the_chip
    return False


def vocabulary_for(project: Project, phrases: Sequence[Table], folder: Path | None = None, **more: Any) -> Vocabulary:
    return vocabulary_of({**top_of(project), **more, "phrase": list(phrases)}, LABEL, folder, {})


def bare_vocabulary(project: Project) -> Vocabulary:
    """For its index, its chips and its limits alone."""
    return vocabulary_for(project, [{"name": "any", "hex": "00"}])


def as_hex(speech: Speech, data_chip: Chip) -> Table:
    return {"name": speech.name, "hex": converted(speech, data_chip.for_playing()).data.hex()}


def as_source(piece: Piece, chip: Chip, source: str, value: str) -> Table:
    """With the options that make it, as a `text` or a `recording`."""
    options = {"joins": False} | options_for(piece, chip)
    return {"name": piece.name, source: value} | {
        key: options[key] for key in (*OPTIONS[source], *SHARING_KEYS) if key in options
    }


def can_be_text(piece: Piece, lexicon: Mapping[str, str]) -> bool:
    return piece.kind == "text" and not piece.is_edited and not piece.kept and (takes_a_lexicon(piece) or not lexicon)
