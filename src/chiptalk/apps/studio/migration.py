"""Work files of version 1, in which each phrase had a chip of its own, as version 2 has them."""

from collections.abc import Callable
from dataclasses import asdict
from functools import cache
from typing import Any

from chiptalk.apps.studio.pieces import Piece, Stream
from chiptalk.apps.studio.project import Project, Target

USUAL_OPTIONS = {"voice": "default", "language": "en", "speed": 1.0, "pitch": 0.0, "gain": None}


class FromVersion1:
    """No phrase is converted. The target is that of the phrase in view, and the page offers to convert any others."""

    def __init__(self, get_json: Callable[[str], Any], put_json: Callable[[object], str]) -> None:
        self._get_json, self._put_json = get_json, put_json
        self._ids: dict[str, int] = {}  # by name, which is all that a phrase kept from one step to the next
        self._piece = cache(self._migrated_piece)

    def project(self, key: str) -> str:
        """Gives the key of the same step's new state."""
        state = self._get_json(key)
        migrated = [self._piece(each, state["budget"] is not None) for each in state["phrases"]]
        _, in_view, machine = migrated[state["current"]]
        project = Project(
            phrases=tuple(new_key for new_key, _, _ in migrated),
            target=Target.of(in_view.stream.chip, machine),
            budget=state["budget"],
            layout={name: value for name, value in state.get("image", {}).items() if value is not None},
            opened=state["opened"],
            last_id=len(self._ids),
            touched=in_view.id,
        )
        return self._put_json(asdict(project))

    def _migrated_piece(self, key: str, has_budget: bool) -> tuple[str, Piece, str | None]:
        """Under a budget, its size may have come from Fit to budget, and not from the user."""
        old = self._get_json(key)
        stream = Stream(old["chip"], old["settings"], old["data"], old["data_bytes"])
        options = {name: old[name] for name, usual in USUAL_OPTIONS.items() if old[name] != usual}
        if old["size"] is not None:
            options["size"] = stream.size
        is_as_it_came = old["kind"] == "data" and not old["recording"]
        piece = Piece(
            name=old["name"],
            kind=old["kind"],
            id=self._ids.setdefault(old["name"], len(self._ids) + 1),
            stream=stream,
            text=old["text"],
            recording=old["recording"],
            original=stream if is_as_it_came else None,
            kept=old["kept"],
            options=options,
            natural_size=old["natural_bytes"],
            chosen_size=None if has_budget else options.get("size"),
            unedited="" if old["origins"] else stream.key,
            origins=old["origins"],
        )
        return self._put_json(asdict(piece)), piece, old["machine"]
