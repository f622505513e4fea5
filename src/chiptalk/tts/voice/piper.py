"""Piper's voices, which are an extra. What they say is taken as a recording."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from chiptalk.audio.recording import Recording
from chiptalk.support.errors import InputError, OptionError, listed, suggestion
from chiptalk.support.extras import missing_extra
from chiptalk.track.recorded import RecordedTrack
from chiptalk.track.track import Prosody, Track
from chiptalk.tts.text.reading import LONGEST_TEXT, MARK, USUAL_PAUSE, pause_seconds
from chiptalk.tts.voice.piper_names import A_NAME, is_model_file, model_and_speaker

REPOSITORY = "rhasspy/piper-voices"
SLOWING = 1.3  # slow, steady speech comes through a chip far better
SENTENCE_GAP_SECONDS = 0.3
MOST_SPEAKERS_LISTED = 8


def is_piper_voice(name: str) -> bool:
    model, _ = model_and_speaker(name)
    return bool(A_NAME.fullmatch(model)) or is_model_file(model)


def piper_track(text: str, name: str, language: str | None, prosody: Prosody) -> Track:
    """Speaks the text with Piper's randomness turned off, so that the same text always gives the same bytes."""
    if len(text) > LONGEST_TEXT:
        raise InputError(f"The text is longer than the limit of {LONGEST_TEXT:,} characters. Split it into parts.")
    model, speaker = model_and_speaker(name)
    voice = _loaded(model)
    if language and not voice.config.espeak_voice.startswith(language):
        raise OptionError(
            f"The voice {name} speaks {voice.config.espeak_voice}, and not {language}. Leave out --language."
        )
    parts = list(_parts(text, voice, _speaker_number(voice, model, speaker), SLOWING / prosody.speed))
    if not any(part.any() for part in parts):
        raise InputError("The text has nothing to say.")
    recording = Recording.from_samples(np.concatenate(parts), voice.config.sample_rate, "the text")
    return RecordedTrack(recording).spoken_with(replace(prosody, speed=1.0))


def _speaker_number(voice: Any, model: str, speaker: str | None) -> int | None:
    """Finds a speaker by name, and then by number, since some names are numbers. None means the usual speaker."""
    if speaker is None:
        return None
    count, names = voice.config.num_speakers, voice.config.speaker_id_map
    by_lower_case = {name.lower(): number for name, number in names.items()}
    if speaker in names:
        return int(names[speaker])
    if speaker.lower() in by_lower_case:
        return int(by_lower_case[speaker.lower()])
    if re.fullmatch("[0-9]{1,9}", speaker) and int(speaker) < max(count, 1):
        return int(speaker)
    if count <= 1:
        raise OptionError(f"The voice {model} has only one speaker. Leave out #{speaker}.")
    choices = f"a number from 0 to {count - 1}"
    if names:
        choices += f", or a name such as {listed(list(names)[:MOST_SPEAKERS_LISTED], 'or')}"
    raise OptionError(f"The voice {model} has no speaker {speaker!r}. Give {choices}.{suggestion(speaker, names)}")


def _parts(text: str, voice: Any, speaker: int | None, slowing: float) -> Iterator[np.ndarray]:
    from piper import SynthesisConfig

    length_scale = voice.config.length_scale * slowing  # the voice's maker has set its natural pace
    config = SynthesisConfig(speaker_id=speaker, length_scale=length_scale, noise_scale=0, noise_w_scale=0)
    pieces = MARK.split(text)
    if any(pieces[1::3]):
        raise OptionError("A Piper voice reads words, and cannot take {phones}.")
    for words, pause in zip(pieces[::3], [*pieces[2::3], "0"], strict=True):
        for number, sentence in enumerate(voice.synthesize(words.replace("*", ""), config)):
            if number:
                yield np.zeros(round(SENTENCE_GAP_SECONDS * voice.config.sample_rate), np.float32)
            yield sentence.audio_float_array
        yield np.zeros(round(pause_seconds(pause.strip() or USUAL_PAUSE) * voice.config.sample_rate), np.float32)


@lru_cache(2)
def _loaded(name: str) -> Any:
    try:
        from piper import PiperVoice
    except ImportError:
        raise missing_extra("piper", "A Piper voice") from None
    found = A_NAME.fullmatch(name)
    model, config = (_fetched(found, suffix) if found else name + suffix[5:] for suffix in (".onnx", ".onnx.json"))
    for path in (model, config):
        if not Path(path).is_file():
            raise InputError(f"There is no file {path}. A Piper voice is an .onnx file with its .onnx.json beside it.")
    try:
        return PiperVoice.load(model, config)
    except Exception as error:  # ONNX Runtime's own errors have no narrower base
        raise InputError(f"{model} is damaged, or is not a Piper voice: {str(error)[:200]}") from None


def _fetched(name: re.Match[str], suffix: str) -> str:
    """Gives the path of a voice's file in the hub's cache, and downloads the file first if it is not there."""
    import huggingface_hub

    file = f"{name['language']}/{name['locale']}/{name['speaker']}/{name['quality']}/{name[0]}{suffix}"
    if isinstance(cached := huggingface_hub.try_to_load_from_cache(REPOSITORY, file), str):
        return cached
    try:
        return str(huggingface_hub.hf_hub_download(REPOSITORY, file))
    except Exception as error:  # they differ with the version of the hub's client
        raise InputError(
            f"Cannot fetch the voice {name[0]} from {REPOSITORY} on Hugging Face ({type(error).__name__})."
            " Check its name"
            " and your connection. Or download its .onnx and .onnx.json files yourself, and give the first as --voice."
        ) from None
