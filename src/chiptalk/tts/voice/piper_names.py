"""How a Piper voice is written: its name or its .onnx file, and then perhaps # and one of its speakers."""

import re

A_NAME = re.compile(
    r"(?P<locale>(?P<language>[a-z]{2,3})_[A-Z]{2})-(?P<speaker>\w+)-(?P<quality>x_low|low|medium|high)"
)


def model_and_speaker(voice: str) -> tuple[str, str | None]:
    """Splits `MODEL#SPEAKER`. A # elsewhere, as in `C#/voice.onnx`, is part of the path."""
    model, _, speaker = voice.rpartition("#")
    if not is_model_file(voice) and (is_model_file(model) or A_NAME.fullmatch(model)):
        return model, speaker.strip()
    return voice, None


def is_model_file(model: str) -> bool:
    return model.lower().endswith(".onnx")


def files_of_voice(voice: str) -> list[str]:
    """Gives the paths of the model and of its settings, if the voice is a file."""
    model, _ = model_and_speaker(voice)
    return [model, f"{model}.json"] if is_model_file(model) else []
