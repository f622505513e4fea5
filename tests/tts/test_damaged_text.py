"""Damaged texts, lexicons and scores go to their readers."""

import io

import mido
import pytest
from fuzz_support import text_of

from chiptalk import sing
from chiptalk.tts.text.lexicon import read_lexicon
from chiptalk.tts.text.reading import clauses_of

TEXTS = [
    "Dr. Smith's 2nd GIFs cost $1,234.50, or 3/4 of \u00a35m, at 10:30 pm on 1984-03-12 (12/3/84); call 555-0123!",
    "*Read* {HH AH0 L OW1} [pause 0.5] -4.5e3 km/h, 20\u00b0C, 50%, 1990s, Henry VIII, v1.2.3, 0x1F, a@b.org, #7, 3-5",
]


def test_lexicons(fuzz):
    seed = b";;; mine\nword,phones\ngif JH IH1 F\nGIF(2) G IH1 F\nc++ = S IY1 | P L AH1 S # two\n"
    fuzz(lambda path: clauses_of("GIFs in C++", read_lexicon(path)), seed, cases=60)


@pytest.mark.parametrize("text", TEXTS, ids=["figures", "marks"])
def test_english(fuzz, text):
    fuzz(lambda path: clauses_of(text_of(path), {}), text.encode(), cases=30)


def midi_file():
    track = mido.MidiTrack([mido.MetaMessage("track_name", name="tune"), mido.MetaMessage("set_tempo", tempo=200_000)])
    for key, syllable in ((48, "Dai-"), (52, "sy "), (55, "do ")):
        track.append(mido.MetaMessage("lyrics", text=syllable))
        track += [mido.Message("note_on", note=key), mido.Message("note_off", note=key, time=48)]
    file = io.BytesIO()
    mido.MidiFile(tracks=[track], ticks_per_beat=96).save(file=file)
    return file.getvalue()


@pytest.mark.parametrize("kind", ["midi", "text"])
def test_scores(fuzz, monkeypatch, kind):
    monkeypatch.setattr("chiptalk.api.singing.LONGEST_SECONDS", 5)  # a damaged length would otherwise be sung in full
    seed = midi_file() if kind == "midi" else b"# a tune\ntempo 400\nG3:1/2 Dai- Eb3:0.5 sy | r C3 {D UW1} C#3 _\n"
    fuzz(lambda path: sing(path, "ssi263"), seed)  # this chip sings by rule, which is quick
