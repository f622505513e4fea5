"""Other languages, by eSpeak NG, and Piper's voices."""

import sys

import huggingface_hub
import numpy as np
import pytest

import chiptalk
from chiptalk import ChiptalkError
from chiptalk.chips.sp0256.allophones.table import ALLOPHONES
from chiptalk.speaker import Speaker
from chiptalk.track.grid import ENVELOPE_HZ
from chiptalk.track.track import Prosody

PIPER_VOICE = "en_US-john-medium"


@pytest.mark.parametrize(
    ("language", "word", "phones"),
    [("fr", "chat", "SH AA"), ("de", "Wein", "V AY N"), ("it", "cena", "CH EH N AA"), ("es", "niño", "N IY N Y AO")],
)
def test_a_word_is_read_in_its_language(program, language, word, phones):
    program("espeak-ng")
    (clause,) = Speaker(language=language).clauses(word)
    assert [phone.rstrip("012") for phone in clause.words[0].phones] == phones.split()


def test_the_german_ur_is_not_lost(program):
    program("espeak-ng")
    assert Speaker(language="de").clauses("kurz")[0].words[0].phones[:2] == ("K", "UH1")


def test_its_ipa_can_be_edited_and_given_back(program, run):
    program("espeak-ng")
    text = "Il est 14h30, mon bon ami."
    words, ipa = run("pronounce --language fr", text).stdout.splitlines()
    said = chiptalk.say(text, "talkie", language="fr", effort="fast")
    assert (words, said.name) == ("il est 14h30 mon bon ami", "il_est_14h30")
    assert chiptalk.say(ipa, "talkie", language="fr", effort="fast").data == said.data
    assert Speaker(language="it").clauses("{'ka:za}")[0].sounds == ["k", "\u02c8a\u02d0", "z", "a"]
    with pytest.raises(ChiptalkError, match=r"'q' in .* is not an IPA symbol of French"):
        chiptalk.say("{qa}", language="fr")


def test_the_voice_has_the_french_vowels():
    def centre_hz(ipa):
        track = Speaker(language="fr").track(f"{{{ipa}}}", Prosody())[0]
        middle = track.envelope_db[track.voicing > 0.9].mean(axis=0) + 6 * np.log2(ENVELOPE_HZ + 1)
        return np.average(ENVELOPE_HZ, weights=10 ** (middle / 10) * (ENVELOPE_HZ > 600) * (ENVELOPE_HZ < 2800))

    assert centre_hz("p'u") + 500 < centre_hz("p'y") < centre_hz("p'i")


@pytest.mark.parametrize(("language", "ipa"), [("fr", "l\u0259 \u0283'a d'\u0254\u0281"), ("de", "\u0283p'i:l\u0259n")])
def test_sh_is_a_hiss_and_leaves_the_tune_alone(language, ipa):
    track = Speaker(language=language).track(f"{{{ipa}}}", Prosody())[0]
    assert 60 < track.pitch_hz.min() < track.pitch_hz.max() < 230


def test_the_ssi263_uses_its_french_vowels(program):
    program("espeak-ng")
    tu, tout = (chiptalk.say(word, "ssi263", language="fr") for word in ("tu", "tout"))
    assert {byte & 63 for byte in tu.data} != {byte & 63 for byte in tout.data}


def test_the_al2_spells_italian_as_its_hobbyists_did(program):
    program("espeak-ng")
    names = [ALLOPHONES[code].name for code in chiptalk.say("lontano", "sp0256-al2", language="it").data]
    assert " ".join(names) == "LL AO NG PA2 TT1 AA AA NN1 AO PA4"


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
