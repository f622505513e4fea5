"""The lyrics of MIDI files, as karaoke programs, notation programs and rhythm games write them."""

import io

import mido
import pytest

import chiptalk
from chiptalk import ChiptalkError, ChiptalkWarning
from chiptalk.tts.songs.midi import read_midi

BEAT = 100  # ticks


def song(texts, kind="lyrics", encoding="utf-8", first_beat=4, extras=(), name=""):
    """Each text, parted by |, has a note of one beat. `extras` are further texts or messages, each with its beat."""
    events = list(extras)
    for beat, text in enumerate(texts.split("|"), first_beat):
        on, off = (mido.Message(edge, note=48) for edge in ("note_on", "note_off"))
        events += [(beat, text), (beat, on), (beat + 1, off)] if text else [(beat, on), (beat + 1, off)]
    file = mido.MidiFile(ticks_per_beat=BEAT)
    track, now = file.add_track(name), 0
    for beat, event in sorted(events, key=lambda event: event[0]):
        is_text = isinstance(event, str)
        message = mido.MetaMessage(kind, text=event.encode(encoding).decode("latin-1")) if is_text else event
        track.append(message.copy(time=round(BEAT * beat) - now))
        now = round(BEAT * beat)
    file.save(file=(content := io.BytesIO()))
    return content.getvalue()


def syllables(content):
    return "|".join(note.syllable or "" for note in read_midi(content, "song", None, None))


@pytest.mark.parametrize(
    ("written", "sung"),
    [
        ("Bring -|the -|can-|dle -|here -", "Bring|the|can-|dle|here"),
        ("Bring -|the|can-|dle|here", "Bring|the|can-|dle|here"),
        ("Bring -|the -|can|dle -", "Bring|the|can-|dle"),
        ("Bring - |the |can- |dle ", "Bring|the|can-|dle"),
        ("Bring|-| the| can|dle", "Bring||the|can-|dle"),
        ("Bring|the|can|-dle", "Bring|the|can-|dle"),
        ("half=|way|there#", "half--|way|there"),
        ("can-#|+|dle^|light*|$oh|no%|to\xa7a|go_on$", "can-||dle|light|oh|no|to a|go on"),
        ("go^|on^|now", "go|on|now"),
        ("<i>oh#|my</i>", "oh|my"),
        ("win|$5|or|100%", "win|$5|or|100%"),
    ],
)
def test_marks_in_lyrics(written, sung):
    assert syllables(song(written)) == sung


def test_a_charts_markers_are_not_sung():
    phrase = [(3.9, mido.Message("note_on", note=105)), (6, mido.Message("note_off", note=105))]
    extras = [*phrase, (0, "[idle]"), (4.5, "[play]")]
    assert syllables(song("oh^|my/", "text", extras=extras, name="PART VOCALS")) == "oh|my"


@pytest.mark.parametrize(
    ("first_beat", "credits"),
    [
        (4, [(0.1, "TIN "), (0.2, "ROOF "), (0.3, "BY "), (0.4, "ME ")]),
        (4, [(1, "1"), (2, "2"), (3, "3"), (3.5, "4 ")]),
        (0, [(0, "TIN "), (0, "ROOF "), (0, "\r"), (0, "BY "), (0, "ME\n")]),
        (0, [(0, "Tin Roof, by me")]),
    ],
)
@pytest.mark.parametrize("lyrics", ["rain|on|win-|dows", "rain |on |win|dows "])
def test_credits_are_not_sung(first_beat, credits, lyrics):
    assert syllables(song(lyrics, first_beat=first_beat, extras=credits)) == "rain|on|win-|dows"


def test_a_syllable_that_is_shown_early_is_no_credit():
    assert syllables(song("|on", extras=[(0, "Title"), (3.6, "rain")])) == "rain|on"


def test_text_after_the_song_is_left_out():
    with pytest.warns(ChiptalkWarning, match="no note, first 'The End' at 5.00 s"):
        assert syllables(song("rain|on", extras=[(10, "The End")])) == "rain|on"


@pytest.mark.parametrize(
    ("texts", "sung"),
    [
        ("\\Wake| up", "Wake|up"),
        ("Wake|up", "Wake|up"),
        ("\\Hel|lo", "Hel-|lo"),
        ("/Go", "Go"),
        ("Melody|", "|"),
        ("Verse||Chorus|", "|||"),
    ],
)
def test_a_few_text_events_are_lyrics_or_remarks(texts, sung):
    assert syllables(song(texts, "text")) == sung


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
@pytest.mark.parametrize("lyrics", ["\xe9-|t\xe9", "sch\xf6-|ne|Gr\xfc-|\xdfe", "don\u2019t|go", "ni-|\xf1o|a-|qu\xed"])
def test_accents(lyrics, encoding):
    assert syllables(song(lyrics, encoding=encoding)) == lyrics


@pytest.mark.parametrize(
    ("lyrics", "encoding", "message"),
    [
        ("\u3042|\u3055|\u306e", "shift_jis", "are Japanese"),
        ("\u30bd|\u30e9|\u306e|\u6b4c", "shift_jis", "are Japanese"),  # the first ends in a backslash's byte
        ("\u3042|\u3055|\u306e", "utf-8", "are Japanese"),
        ("\u043f\u0440\u0438|\u0432\u0435\u0442", "cp1251", "not in the Latin alphabet"),
        ("\u4f60|\u597d|\u5417", "gbk", "not in the Latin alphabet"),
    ],
)
def test_other_alphabets_are_refused_unless_words_are_given(tmp_path, lyrics, encoding, message):
    (tmp_path / "song.kar").write_bytes(song(lyrics, encoding=encoding))
    with pytest.raises(ChiptalkError, match=message):
        chiptalk.sing(tmp_path / "song.kar", "ssi263")
    assert chiptalk.sing(tmp_path / "song.kar", "ssi263", lyrics="").seconds > 2.9
