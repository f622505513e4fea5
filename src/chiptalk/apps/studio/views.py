"""What the page is told: the catalogue, the project, and the one phrase that it asks for. See types.d.ts."""

from contextlib import suppress
from functools import lru_cache
from typing import Any

import numpy as np

from chiptalk.api.rom.image import indexes_of
from chiptalk.api.speech import Speech
from chiptalk.apps.studio.exporting import formats_for
from chiptalk.apps.studio.making import can_resize, has_one_voice, idle_options, source_identity, takes_a_lexicon
from chiptalk.apps.studio.opening.files import LARGEST_UPLOAD
from chiptalk.apps.studio.pieces import Piece, without_the_example
from chiptalk.apps.studio.project import Project, plain_settings
from chiptalk.apps.studio.repairing import can_repair, marks_of
from chiptalk.apps.studio.retargeting import suits
from chiptalk.apps.studio.session import Session
from chiptalk.apps.studio.slider import share_of
from chiptalk.apps.studio.wording import for_the_page
from chiptalk.chips import all_chips
from chiptalk.chips.common.chip import Chip
from chiptalk.chips.common.editor import UNITS, Editor
from chiptalk.chips.common.settings import Choice, Image
from chiptalk.machines import all_machines
from chiptalk.support.errors import ChiptalkError, collected_warnings
from chiptalk.support.platforms import IN_BROWSER
from chiptalk.tts.text.languages import ENGLISH, LANGUAGES
from chiptalk.tts.text.lexicon import key_of
from chiptalk.tts.voice.presets import VOICES

Json = dict[str, Any]
REMEMBERED_ROWS = 16_384


def catalogue() -> Json:
    return {
        "chips": [
            {
                "name": chip.name,
                "family": chip.family,
                "description": chip.description,
                "settings": [
                    {"name": each.name, "label": each.label, "help": each.help, "default": each.default}
                    | ({"choices": each.choices} if isinstance(each, Choice) else {})
                    for each in chip.options
                    if not isinstance(each, Image)
                ],
            }
            for chip in all_chips()
        ],
        "machines": [
            {"name": machine.name, "title": machine.title, "chip": machine.chip, "syntax": machine.syntax}
            for machine in all_machines()
        ],
        "voices": list(VOICES),
        "languages": {ENGLISH: LANGUAGES[ENGLISH]} if IN_BROWSER else LANGUAGES,  # the others need eSpeak NG
        "largestUpload": LARGEST_UPLOAD,
    }


def view(session: Session, project: Project, revision: int, phrase: int) -> Json:
    """If the phrase with that id is gone, it shows the one that was last worked on."""
    pieces, target = session.workshop.pieces(project), project.target
    keys = {piece.id: key for piece, key in zip(pieces, project.phrases, strict=True)}
    key = keys.get(phrase) or keys.get(project.touched) or project.phrases[-1]
    counted = {piece.id for piece in without_the_example(pieces)}
    with collected_warnings():  # the faults say the same
        size = session.images.size(project)
        return {
            "revision": revision,
            "target": {
                "chip": target.chip_name,
                "machine": target.machine,
                "given": target.given,
                "settings": plain_settings(target.chip),
                "idleOptions": idle_options(target.chip),
            },
            "phrases": [
                {
                    "id": piece.id,
                    "name": piece.name,
                    "bytes": piece.stream.size,
                    "number": piece.number,
                    "otherChip": None if suits(piece, target) else piece.stream.chip_name,
                    "isCounted": piece.id in counted,
                }
                for piece in pieces
            ],
            "budget": project.budget,
            "size": size._replace(problem=for_the_page(size.problem))._asdict(),
            "layout": project.layout,
            "image": _image(session, project),
            "indexes": _indexes(target.chip, session.images.patches(project)),
            "likes": list(project.likes),
            "formats": [format._asdict() for format in formats_for(project, session.images)],
            "undoes": (project.step or "the last change") if session.store.can_undo else None,
            "canRedo": session.store.can_redo,
            "phrase": summary(session, key) | _details(session, project, session.workshop.piece(key)),
        }


def _indexes(chip: Chip, is_opened: bool) -> list[Json]:
    kinds = [kind for kind in indexes_of(chip) if is_opened or (kind.MOST_PHRASES and kind(chip).suits_the_chip)]
    return [{"name": kind.NAME, "mirrors": kind.MIRRORS} for kind in kinds]


def _image(session: Session, project: Project) -> Json | None:
    if not project.image or not session.images.patches(project):
        return None
    rom = session.images.opened(project.image)[1]
    return {
        **{name: getattr(project.image, name) for name in ("name", "index", "table", "base", "free")},
        "numbers": list(rom.phrases),
        "changed": len(session.images.changed_keys(project)),
    }


def summary(session: Session, key: str) -> Json:
    speech = session.workshop.speech(session.workshop.piece(key))
    seconds = speech.seconds
    bitrate = 8 * len(speech.data) / seconds if seconds else 0
    return {"key": key, "chip": speech.chip, "bytes": len(speech.data), "seconds": seconds, "bitrate": bitrate}


def _details(session: Session, project: Project, piece: Piece) -> Json:
    speech, chip = session.workshop.speech(piece), piece.stream.chip
    rows, marks = chip.editor.unpack(speech.data) if chip.editor else [], marks_of(speech)
    return {
        **{name: getattr(piece, name) for name in ("id", "name", "kind", "text", "options", "number")},
        "start": _start(session, project, piece),
        "share": share_of(piece),
        "isEdited": piece.is_edited,
        "canResize": can_resize(piece, chip),
        "hasGain": not has_one_voice(chip) and piece.kind != "frames",
        "takesWords": piece.kind == "recording" and chip.phonemes is not None,
        "words": _words(session, project, piece),
        "source": f"{source_identity(piece, chip)} {piece.kept}",
        "frames": _frames(session, piece, speech)[: len(rows) if chip.editor else None],
        "controls": _controls(chip.editor, rows) if chip.editor else [],
        "faults": [mark._asdict() for mark in marks],
        "canRepair": bool(marks) and can_repair(speech),
    }


def _start(session: Session, project: Project, piece: Piece) -> Json | None:
    """Of a phrase of an opened image, if that is only a guess."""
    if not project.image or piece.number is None or not session.images.patches(project):
        return None
    rom = session.images.opened(project.image)[1]
    if not rom.has_guessed_start(piece.number):
        return None
    return {"guess": f"0x{rom.offsets[piece.number]:X}", "given": "" if piece.start is None else f"0x{piece.start:X}"}


def _frames(session: Session, piece: Piece, speech: Speech) -> list[Json]:
    """`origin` is where a frame came from in the source, in seconds."""
    return [
        {
            "start": frame.start,
            "seconds": frame.seconds,
            "origin": origin / 1000,
            "kind": frame.kind,
            "bits": frame.bits,
            "name": getattr(frame, "name", ""),
        }
        for frame, (origin, _) in zip(speech.frames(), session.workshop.origins(piece, speech), strict=False)
    ]


def _words(session: Session, project: Project, piece: Piece) -> list[Json]:
    """Each word once, with the phones that it was given."""
    words: dict[str, list[str]] = {}
    corrected = session.workshop.lexicon(project.lexicon)
    with suppress(ChiptalkError):  # the program that reads its language may be gone
        text = ""
        for clause in session.maker.clauses(piece) if takes_a_lexicon(piece) else []:
            for word in clause.words:
                phones = "".join(word.sounds) or " ".join(word.phones)
                if word.text:
                    words[text := word.text] = [phones]
                elif text:  # an entry of the lexicon may be several spoken words
                    words[text].append(phones)
    return [
        {"text": text, "phones": " | ".join(phones), "isCorrected": key_of(text) in corrected}
        for text, phones in words.items()
        if not text.startswith("{")
    ]


def _controls(editor: Editor[Any], rows: list[dict[str, int]]) -> list[Json]:
    """`steps` are those of the middle row, for the page to show where a drag would land."""
    controls = []
    values = [_values_of(editor.chip, tuple(row.items())) for row in rows]
    for number, control in enumerate(editor.controls):
        steps = np.asarray(editor.values(rows[len(rows) // 2], control)) if control.lane and rows else np.empty(0)
        controls.append(
            vars(control)
            | {
                "unit": UNITS.get(control.lane or "", ""),
                "codes": [row[control.name] for row in rows],
                "values": [each[number] for each in values],
                "steps": np.unique(steps[~np.isnan(steps)]).tolist(),
            }
        )
    return controls


@lru_cache(REMEMBERED_ROWS)
def _values_of(chip: Chip, codes: tuple[tuple[str, int], ...]) -> list[float | None]:
    """Of one row, by control. An edit leaves most rows as they were."""
    editor, row = chip.editor, dict(codes)
    return [editor.value(row, each) if each.lane else None for each in editor.controls] if editor else []
