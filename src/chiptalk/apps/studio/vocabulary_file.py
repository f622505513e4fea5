"""Writes the project as a vocabulary file, from which `rom build` makes the very bytes that were heard."""

import json
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from chiptalk.apps.studio.pieces import Piece
from chiptalk.apps.studio.session import Job, named
from chiptalk.apps.studio.vocabularies import Table, as_hex, as_source, bare_vocabulary, can_be_text, top_of

HEX_LINE_BYTES = 48


def vocabulary_file(job: Job, pieces: Sequence[Piece]) -> str:
    """A phrase is written as its text wherever that is sure to give the same bytes."""
    project, chip = job.project, job.project.target.chip
    lexicon, data_chip = job.workshop.lexicon(project.lexicon), bare_vocabulary(project).data_chip
    lines = _lines(top_of(project) | ({"lexicon": lexicon} if lexicon else {}))
    outdated, likes = [], set()
    for done, piece in enumerate(pieces):

        def progress(share: float, done: int = done) -> None:
            job.report((done + share) / len(pieces))

        lines += ["", "[[phrase]]"]
        recipe = as_source(piece, chip, "text", piece.text)
        if can_be_text(piece, lexicon):
            if job.maker.would_be_made_again(replace(piece, lexicon=project.lexicon), chip, progress):
                lines += _lines(recipe)
                likes.add(recipe.get("like"))
                continue
            outdated.append(piece)
        name, data = as_hex(job.workshop.speech(piece), data_chip).values()
        lines += _lines({"name": name})
        if piece.kind == "text":
            lines += [f"# {line}" for line in _lines(recipe)[1:]]
        rows = (data[at : at + 2 * HEX_LINE_BYTES] for at in range(0, len(data), 2 * HEX_LINE_BYTES))
        lines += ['hex = """', *rows, '"""']
    if outdated:
        job.notes.append(
            f"The text of {named(outdated)} would now give other bytes, so it is only in a comment, above the bytes"
            " that you heard."
        )
    job.notes += (
        f"Keep {like} beside the vocabulary, which names it."
        for like in sorted(filter(None, likes))
        if not Path(like).is_absolute()
    )
    return "\n".join([*lines, ""])


def _lines(table: Table) -> list[str]:
    return [f"{key} = {_toml(value)}" for key, value in table.items()]


def _toml(value: object) -> str:
    """JSON's strings are TOML's too, but for a few characters."""
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{_toml(key)} = {_toml(each)}" for key, each in value.items()) + " }"
    text = json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
    return text.encode(errors="replace").decode()
