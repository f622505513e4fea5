"""From text to Speech, and to the loudspeaker."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING

from chiptalk.api.speaker import Lexicon, Speaker, length_check
from chiptalk.api.speech import Speech, chip_to_make_for, encode_track, renamed
from chiptalk.chips.common.rendering import Rendering
from chiptalk.chips.common.settings import Value, given_names
from chiptalk.search.goal import Effort, Goal
from chiptalk.support.errors import BudgetError

if TYPE_CHECKING:
    from chiptalk.audio.analogue.filter import Filter


def say(
    text: str,
    chip: str | None = None,
    *,
    machine: str | None = None,
    voice: str = "default",
    lexicon: Lexicon = None,
    symbols: str | None = None,
    language: str | None = None,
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
    """Make a chip say some text.

    text: may hold {HH AH0 L OW1} for phones, [pause 0.5] for seconds of silence, and *stars* for emphasis.
    voice: "default", "high", "low", "robot" or "whisper"; or a Piper voice, by name or path.
    lexicon: a file of words and their phones, or a mapping such as {"gif": "JH IH1 F"}.
    symbols: "arpabet" or "ipa", if the whole text is phones; or "gi", "lord" or "ssi" for the sounds of those chips.
    language: "en", or with eSpeak NG "fr", "de", "it" or "es".
    name: by default, the first few words.
    gain: in dB, against the level that the chip would otherwise have.

    The other arguments are those of `encode`.
    """
    from chiptalk.track.track import Prosody

    target, settings = chip_to_make_for(machine, chip, settings)
    resolved, goal = target.resolve(settings), Goal(bitrate, max_bytes, effort, gain, progress, given_names(settings))
    speaker, prosody = Speaker(voice, lexicon, symbols, language), Prosody(speed, pitch, monotone)
    if speech := speaker.in_own_voice(text, target, resolved, prosody, goal):
        return _within_budget(renamed(speech, name or speech.name), goal)
    track, own_name = speaker.track(text, prosody, length_check(target, resolved, goal))
    return encode_track(track, target, resolved, goal, name or own_name)


def speak(
    text: str,
    chip: str | None = None,
    *,
    machine: str | None = None,
    voice: str = "default",
    lexicon: Lexicon = None,
    symbols: str | None = None,
    language: str | None = None,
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
    from chiptalk.track.track import Prosody

    target, settings = chip_to_make_for(machine, chip, settings)
    resolved, goal = target.resolve(settings), Goal(bitrate, None, effort, gain, None, given_names(settings))
    Rendering(target, resolved, signal, filter)
    speaker, prosody = Speaker(voice, lexicon, symbols, language), Prosody(speed, pitch, monotone)
    if speech := speaker.in_own_voice(text, target, resolved, prosody, goal):
        _within_budget(speech, goal).play(signal=signal, filter=filter)
        return
    tracks = speaker.tracks(text, prosody)[0]
    with Loudspeaker() as loudspeaker:
        for track in tracks:
            if not track.phones and not track.voicing.any():
                loudspeaker.pause(track.seconds)
                continue
            loudspeaker.play(encode_track(track, target, resolved, goal).render(signal=signal, filter=filter))


def _within_budget(speech: Speech, goal: Goal) -> Speech:
    if len(speech.data) > (goal.max_bytes or math.inf) or speech.bitrate > (goal.bitrate or math.inf):
        raise BudgetError(
            f"The text takes {len(speech.data)} bytes on this chip, at {math.ceil(speech.bitrate)} bit/s, and cannot be"
            " made smaller. Raise the budget, or say less.",
            len(speech.data),
        )
    return speech
