"""What the user asks for, apart from the words and the chip."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from chiptalk.search.goal import Goal
from chiptalk.track.track import Prosody
from chiptalk.tts.speaker import Speaker


@dataclass(frozen=True)
class Request:
    """Its parts check their values when they are made, so it travels with no more checks."""

    speaker: Speaker = field(default_factory=Speaker)  # the voice, the language and the lexicon
    prosody: Prosody = field(default_factory=Prosody)  # the speed and the pitch
    goal: Goal = field(default_factory=Goal)  # the budget, the effort and the gain

    @classmethod
    def of(cls, options: Mapping[str, Any]) -> "Request":
        """From the keywords of `say`, as the command line and vocabularies have them. Other keys are passed over."""

        def values_for(part: Any) -> dict[str, Any]:
            return {each.name: options[each.name] for each in fields(part) if each.name in options}

        return cls(Speaker(**values_for(Speaker)), Prosody(**values_for(Prosody)), Goal(**values_for(Goal)))
