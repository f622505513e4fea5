"""From text to Speech, and to the loudspeaker."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterator, Mapping
from typing import TYPE_CHECKING

from chiptalk.chips import all_chips
from chiptalk.chips.chip import Chip
from chiptalk.chips.rendering import Rendering
from chiptalk.chips.settings import Settings, Value, given_names
from chiptalk.errors import BudgetError, OptionError, check_range
from chiptalk.files import PathLike
from chiptalk.fitting.goal import Effort, Goal
from chiptalk.speech import Speech, chip_to_make_for, encode_track
from chiptalk.voice.presets import find_voice

if TYPE_CHECKING:
    from chiptalk.analogue.filter import Filter
    from chiptalk.text.phones import Clause
    from chiptalk.track.track import Prosody, Track

Lexicon = PathLike | Mapping[str, str] | None

SLOWEST, FASTEST = 0.5, 3.0
NAME_WORDS = 5


def say(
    text: str,
    chip: str | None = None,
    *,
    machine: str | None = None,
    voice: str = "default",
    lexicon: Lexicon = None,
    symbols: str | None = None,
    name: str | None = None,
    bitrate: float | None = None,
    max_bytes: int | None = None,
    effort: Effort = "normal",
    speed: float = 1.0,
    pitch: float = 0.0,
    monotone: float | None = None,
    gain: float | None = None,
    progress: Callable[[float], None] | None = None,
    **settings: Value | None,
) -> Speech:
    """Make a chip say some English.

    text: may hold {HH AH0 L OW1} for phones, [pause 0.5] for seconds of silence, and *stars* for emphasis.
    voice: "default", "high", "low", "robot" or "whisper".
    lexicon: a file of words and their phones, or a mapping such as {"gif": "JH IH1 F"}.
    symbols: "arpabet" or "ipa", if the whole text is phones; or "gi", "lord" or "ssi" for the sounds of those chips.
    name: by default, the first few words.

    The other arguments are those of `encode`.
    """
    from chiptalk.track.track import Prosody

    target, settings = chip_to_make_for(machine, chip, settings)
    resolved, goal = target.resolve(settings), Goal(bitrate, max_bytes, effort, gain, progress, given_names(settings))
    prosody = Prosody(speed, pitch, monotone)
    if speech := in_own_voice(text, target, resolved, prosody, goal, voice, lexicon, symbols):
        return _within_budget(Speech(speech.data, target.name, name=name or speech.name, **speech.settings), goal)
    track, own_name = text_track(text, prosody, voice, lexicon, symbols)
    return encode_track(track, target, resolved, goal, name or own_name)


def text_track(
    text: str, prosody: Prosody, voice: str = "default", lexicon: Lexicon = None, symbols: str | None = None
) -> tuple[Track, str]:
    """The speech, and a name from its first words."""
    from chiptalk.track.track import joined

    clauses = read_aloud(text, lexicon, symbols)
    return joined(_tracks(clauses, voice, prosody.speed, prosody.pitch, prosody.monotone)), _name_of(clauses)


def speak(
    text: str,
    chip: str | None = None,
    *,
    machine: str | None = None,
    voice: str = "default",
    lexicon: Lexicon = None,
    symbols: str | None = None,
    bitrate: float | None = None,
    effort: Effort = "normal",
    speed: float = 1.0,
    pitch: float = 0.0,
    monotone: float | None = None,
    gain: float | None = None,
    signal: str | None = None,
    filter: Filter | str | None = None,
    **settings: Value | None,
) -> None:
    """As `say`, but on the loudspeaker. Each clause is encoded while the one before it plays."""
    from chiptalk.audio.playback import Loudspeaker

    target, settings = chip_to_make_for(machine, chip, settings)
    resolved, goal = target.resolve(settings), Goal(bitrate, None, effort, gain, None, given_names(settings))
    Rendering(target, resolved, signal, filter)
    if target.has_own_voice or symbols in target.alphabets:
        changes = {"voice": voice, "speed": speed, "pitch": pitch, "monotone": monotone, "gain": gain, "effort": effort}
        speech = say(text, target.name, lexicon=lexicon, symbols=symbols, bitrate=bitrate, **changes, **settings)  # type: ignore[arg-type]
        speech.play(signal=signal, filter=filter)
        return
    tracks = _tracks(read_aloud(text, lexicon, symbols), voice, speed, pitch, monotone)
    with Loudspeaker() as loudspeaker:
        for track in tracks:
            if not track.phones:
                loudspeaker.pause(track.seconds)
                continue
            loudspeaker.play(encode_track(track, target, resolved, goal).render(signal=signal, filter=filter))


def read_aloud(text: str, lexicon: Lexicon, symbols: str | None) -> list[Clause]:
    from chiptalk.text.lexicon import read_lexicon
    from chiptalk.text.reading import clauses_of

    if not isinstance(text, str):
        raise OptionError(f"The text must be a string, not {type(text).__name__}.")
    if owners := [chip.name for chip in all_chips() if symbols in chip.alphabets]:
        raise OptionError(f"The symbols {symbols} are one chip's own sounds. Use `say` with --chip {owners[0]}.")
    return clauses_of(text, {} if lexicon is None else read_lexicon(lexicon), symbols)


def in_own_voice(
    text: str,
    chip: Chip,
    settings: Settings,
    prosody: Prosody,
    goal: Goal,
    voice: str = "default",
    lexicon: Lexicon = None,
    symbols: str | None = None,
) -> Speech | None:
    """None unless the chip has a voice of its own, or the text is in its own symbols."""
    if not chip.has_own_voice and symbols not in chip.alphabets:
        return None
    if voice != "default" or prosody != type(prosody)() or goal.gain is not None or goal.effort != "normal":
        raise OptionError(
            f"The {chip.name} says this in one fixed voice, which --voice, --speed, --pitch, --monotone, --gain and"
            " --effort cannot change."
        )
    if symbols in chip.alphabets and isinstance(text, str):
        if lexicon is not None:
            raise OptionError(f"With --symbols {symbols} there are no words for a lexicon. Leave it out.")
        return Speech(chip.from_symbols(text, symbols, settings), chip.name, name="phrase", **settings)
    clauses = read_aloud(text, lexicon, symbols)
    return Speech(chip.from_clauses(clauses, settings), chip.name, name=_name_of(clauses), **settings)


def _within_budget(speech: Speech, goal: Goal) -> Speech:
    if len(speech.data) > (goal.max_bytes or math.inf) or speech.bitrate > (goal.bitrate or math.inf):
        raise BudgetError(
            f"The text takes {len(speech.data)} bytes on this chip, at {math.ceil(speech.bitrate)} bit/s, and cannot be"
            " made smaller. Raise the budget, or say less.",
            len(speech.data),
        )
    return speech


def _tracks(clauses: list[Clause], voice: str, speed: float, pitch: float, monotone: float | None) -> Iterator[Track]:
    """The options are checked at once, and each clause is voiced when it is asked for."""
    from chiptalk.track.track import Prosody
    from chiptalk.voice.speaking import clause_tracks

    check_range("speed", speed, SLOWEST, FASTEST)
    preset = find_voice(voice)
    if preset.whispers and (pitch or monotone is not None):
        raise OptionError(
            "A whisper has no pitch to change. Leave out --pitch and --monotone, or choose another voice."
        )
    return clause_tracks(clauses, preset, Prosody(speed, pitch, monotone))


def _name_of(clauses: list[Clause]) -> str:
    words = [word.text for clause in clauses[:NAME_WORDS] for word in clause.words][:NAME_WORDS]
    return "_".join(re.sub(r"\W", "", word) for word in words if word and word[0] != "{") or "phrase"
