"""Other languages, by eSpeak NG, and Piper's voices."""

import sys

import huggingface_hub
import numpy as np
import pytest

import chiptalk
from chiptalk import ChiptalkError
from chiptalk.speaker import Speaker

PIPER_VOICE = "en_US-john-medium"


@pytest.mark.parametrize(
    ("language", "word", "phones"),
    [("fr", "chat", "SH AA"), ("de", "Wein", "V AY N"), ("it", "cena", "CH EH N AA"), ("es", "niño", "N IY N Y AO")],
)
def test_a_word_is_read_in_its_language(program, language, word, phones):
    program("espeak-ng")
    (clause,) = Speaker(language=language).clauses(word)
    assert [phone.rstrip("012") for phone in clause.words[0].phones] == phones.split()


def test_the_ssi263_uses_its_french_vowels(program):
    program("espeak-ng")
    tu, tout = (chiptalk.say(word, "ssi263", language="fr") for word in ("tu", "tout"))
    assert {byte & 63 for byte in tu.data} != {byte & 63 for byte in tout.data}


def test_a_missing_espeak_says_how_to_install_it(monkeypatch):
    monkeypatch.setenv("PATH", "")
    with pytest.raises(ChiptalkError, match="apt install espeak-ng"):
        chiptalk.say("bonjour", "mea8000", language="fr")


def test_a_piper_voice_by_name_and_by_path():
    by_name = chiptalk.say("Good morning", "msm5205", voice=PIPER_VOICE)
    path = huggingface_hub.try_to_load_from_cache("rhasspy/piper-voices", f"en/en_US/john/medium/{PIPER_VOICE}.onnx")
    assert chiptalk.say("Good morning", "msm5205", voice=path) == by_name != chiptalk.say("Good morning", "msm5205")
    assert 0.5 < by_name.seconds < 2.5
    assert np.std(by_name.render().samples) > 1000


def test_piper_failures_say_what_to_do(monkeypatch):
    def offline(*_):
        raise ConnectionError

    monkeypatch.setattr(huggingface_hub, "hf_hub_download", offline)
    with pytest.raises(ChiptalkError, match=r"Cannot fetch the voice xx_XX-none-low.*download its \.onnx"):
        chiptalk.say("Hello", voice="xx_XX-none-low")
    monkeypatch.setitem(sys.modules, "piper", None)
    with pytest.raises(ChiptalkError, match=r"pip install.*piper"):
        chiptalk.say("Hello", voice="mine.onnx")
