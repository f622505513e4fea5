"""Making and editing one phrase, by the page's requests."""

import io

import numpy as np
import pytest
import soundfile
from studio_support import RefusedError
from support import EXAMPLE, level_db

import chiptalk
from chiptalk import Speech
from chiptalk.apps.studio.wording import for_the_page

EDITED = [("tms5220", {}), ("talkie", {}), ("tms5220c", {"frame_rate": "variable"}), ("mea8000", {}), ("sp0256", {})]
PHONEMES = [("ssi263", {}), ("ssi263", {"layout": "phonemes"}), ("sp0256-al2", {"layout": "lord"})]


def start(tab, chip, settings):
    tab.do("say", text="We saw a lion")
    tab.aim(chip, **settings)
    return tab.speech


def wav(samples, rate):
    soundfile.write(file := io.BytesIO(), samples, rate, format="WAV")
    return file.getvalue()


@pytest.mark.parametrize(("chip", "settings"), EDITED + PHONEMES)
def test_every_edit_on_every_chip(tab, chip, settings):
    made = start(tab, chip, settings)
    assert made.data == chiptalk.say("We saw a lion", chip, **settings).data
    count, middle = len(tab.view["phrase"]["frames"]), {"first": 3, "last": 6}
    for action, change in {"split": 4, "merge": -3, "insert": 1, "delete": -4}.items():
        tab.do(action, **middle)
        splice = tab.outcome["splice"]
        assert len(tab.view["phrase"]["frames"]) - count == change == splice["added"] - splice["removed"]
        tab.do("undo")
    for factor in (1.5, 0.6):
        tab.do("stretch", first=0, last=count - 1, factor=factor)
        assert tab.speech.seconds == pytest.approx(factor * made.seconds, rel=0.2)
        tab.do("undo")
    for control in tab.view["phrase"]["controls"]:
        for steps in (4, -4):
            tab.do("nudge", **middle, control=control["name"], steps=steps)
        assert (tab.speech, tab.view["phrase"]["isEdited"]) == (made, False)


@pytest.mark.parametrize(("chip", "settings"), EDITED)
def test_a_refit_keeps_the_edits_outside_it(tab, chip, settings):
    start(tab, chip, settings)
    tab.do("flip", first=4, last=4)
    tab.do("delete", first=5, last=5)
    before, (first, last) = tab.speech, (10, 24)
    for wants_more in (False, True):
        size = len(tab.speech.data)
        tab.do("refit", first=first, last=last, wants_more=wants_more)
        first, last = tab.outcome["selection"]
        assert (len(tab.speech.data) > size) == wants_more
        assert tab.speech.frames()[:9] == before.frames()[:9]
        assert tab.speech.seconds == pytest.approx(before.seconds, abs=0.08)


def test_the_slider_asks_before_it_drops_edits(tab):
    made, sizes = start(tab, "tms5220", {}), []
    tab.do("delete", first=1, last=1)
    with pytest.raises(RefusedError, match="drops your edits to we_saw_a"):
        tab.do("size", share=0.5)
    for share in (0, 0.5, 1, 0.85):
        tab.do("size", {"edits": "drop"}, share=share)
        sizes.append(len(tab.speech.data))
    assert sizes[0] < sizes[1] < 0.9 * len(made.data) < sizes[2]
    assert tab.speech == made


@pytest.mark.parametrize("source", ["data", "recording", "text"])
def test_trimming_keeps_the_level(tab, spoken, source):
    samples, rate = spoken
    samples = np.concatenate([samples, samples / 5])
    tab.do("say", text="Go go go! [pause 0.1] fifth")
    tab.aim("vox")
    if source != "text":
        data = chiptalk.encode((samples, rate), "vox").data
        tab.drop(*{"data": ("a.vox", data), "recording": ("a.wav", wav(samples, rate))}[source])
    whole = tab.speech
    start = whole.seconds - (0.25 if source == "text" else 1.5)
    tab.do("trim", start=start, stop=whole.seconds)
    was = whole.render().samples[round(start * whole.rate) :]
    assert level_db(tab.speech.render().samples) == pytest.approx(level_db(was), abs=0.7)
    assert level_db(was) < level_db(whole.render().samples) - 6


def test_a_gain_stays_with_its_chip(tab):
    start(tab, "msm5205", {})
    tab.do("gain", decibels=-20)
    tab.aim("tms5220")
    assert tab.speech.data == chiptalk.say("We saw a lion").data


def test_repair_says_what_it_did_and_is_offered_only_where_it_helps(tab):
    data = chiptalk.say("yes", "sp0256-al2").data
    tab.do("say", text="a")
    tab.aim("sp0256-al2")
    assert not tab.view["phrase"]["canRepair"]
    tab.drop("a.bin", data.rstrip(bytes(range(5))))
    assert tab.view["phrase"]["canRepair"]
    tab.do("repair")
    assert ("closing pause" in tab.notes, tab.view["phrase"]["faults"]) == (True, [])


def test_a_pronunciation_holds_for_the_project(tab):
    tab.do("say", text="A gif")
    tab.do("say", text="No gif")
    tab.do("pronounce", word="gif", phones="G AY1 F")
    tab.do("say", text="gif two")
    wanted = [chiptalk.say(text, lexicon={"gif": "G AY1 F"}).data for text in ("A gif", "No gif", "gif two")]
    assert [speech.data for speech in tab.speeches.values()] == wanted
    assert tab.view["phrase"]["words"][0] == {"text": "gif", "phones": "G AY1 F", "isCorrected": True}
    with pytest.raises(RefusedError, match="QQ"):
        tab.do("pronounce", word="gif", phones="QQ")
    tab.do("pronounce", word="gif", phones="")
    assert tab.speech.data == chiptalk.say("gif two").data


def test_the_page_cannot_name_a_file(tab):
    start(tab, "sp0256-al2", {})
    with pytest.raises(RefusedError, match="own ROM"):
        tab.aim("sp0256-al2", rom=str(EXAMPLE))
    for key in ("recording", "like", "lexicon"):
        with pytest.raises(RefusedError, match=r"In a\.toml, .*names other files"):
            tab.drop("a.toml", f"[[phrase]]\n{key} = '{EXAMPLE}'\n" + "text = 'a'" * (key != "recording"))
    with pytest.raises(RefusedError, match="no voice"):
        tab.do("say", text="a", voice=f"{EXAMPLE}.onnx")
    with pytest.raises(RefusedError, match="no longer there to sound like"):
        tab.do("say", text="a", like=str(EXAMPLE))


def test_the_frames_of_a_palette_are_their_own_source(tab):
    start(tab, "sp0256-al2", {})
    tab.do("afresh")
    tab.do("insert", first=0, last=0, phoneme=6)
    built = tab.speech
    tab.aim("tms5220")
    assert tab.speech.seconds == pytest.approx(built.seconds, abs=0.1)
    tab.aim("sp0256-al2")
    assert (tab.speech, tab.view["phrase"]["text"]) == (built, "")
    assert Speech(built.data, "sp0256-al2").frames()[1].name == "AY"


@pytest.mark.parametrize(
    ("message", "worded"),
    [
        ("It is loud. `convert --repair` lowers it.", "It is loud. Repair lowers it."),
        ("It is odd. Give --nibble-order low.", "It is odd. Set the nibble order to low under Settings."),
        ("It is long. Split it, or give --bitrate 900.", "It is long."),
        ("It is not for this. Give --chip msm5205.", "It is not for this. Choose msm5205 under For."),
        ("a--b.wav is empty.", "a--b.wav is empty."),
    ],
)
def test_messages_name_the_pages_controls(message, worded):
    assert for_the_page(message) == worded
