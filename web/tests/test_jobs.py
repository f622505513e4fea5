"""Whole jobs in the browser, beside the same jobs done by the installed package."""

import io
import re
from contextlib import closing

import numpy as np
import pytest
import soundfile
from playwright.sync_api import expect
from studio_support import Tab, enter, exported, keys, names_in, say, settle
from support import EXAMPLE, likeness

from chiptalk import Speech
from chiptalk.apps.studio.opening.files import add_example
from chiptalk.apps.studio.session import Session
from chiptalk.apps.studio.store import Store
from chiptalk.chips import FAMILIES

# A machine, its chip, and the files to take away.
JOBS = [
    ("bbc-micro", "tms5220", ["ssd", "c"]),
    ("arduino", "talkie", ["c"]),
    ("intellivision", "sp0256", ["program", "asm"]),
    ("ssa1", "sp0256-al2", ["dsk", "basic"]),
    ("thomson-to", "mea8000", ["k7", "ihex"]),
    ("mockingboard", "ssi263", ["dsk", "po"]),
    ("pc-engine-cd", "msm5205", ["program", "c"]),
]
HEARD = """() => {
    const start = AudioBufferSourceNode.prototype.start;
    AudioBufferSourceNode.prototype.start = function (...times) {
        window.heard = [[...this.buffer.getChannelData(0)], this.buffer.sampleRate];
        AudioBufferSourceNode.prototype.start = start;
        start.apply(this, times);
    };
    document.getElementById("play").click();
    document.getElementById("play").click();
    return window.heard;
}"""


@pytest.fixture
def native(tmp_path):
    """The installed package's studio."""
    with closing(Store(tmp_path / "work")) as store:
        (session := Session(store)).run(add_example, "Open")
        yield Tab(session)


def aim(page, target):
    page.select_option("#target", target)
    settle(page)


def drop(page, name, content):
    page.set_input_files("#file", {"name": name, "mimeType": "application/octet-stream", "buffer": content})
    settle(page)


def sounds_like(speech, other):
    """Bytes may differ: floating point differs in its last bit, and a search may then take another way."""
    sound = other.render()
    has_its_size = len(speech.data) == pytest.approx(len(other.data), rel=0.1)
    return has_its_size and likeness((sound.samples / 32768, sound.rate), speech.render()) > 0.95


def test_every_family_has_a_job():
    assert all({chip.name for chip in family} & {chip for _, chip, _ in JOBS} for family in FAMILIES)


@pytest.mark.parametrize(("machine", "chip", "formats"), JOBS)
def test_type_hear_edit_and_download(page, native, machine, chip, formats):
    native.aim(machine=machine)
    native.do("say", text="Game over")
    say(page, "Game over", f"machine {machine}")
    made = exported(page)
    speech = Speech(made, chip, **native.speech.settings)
    assert sounds_like(speech, native.speech)

    samples, rate = page.evaluate(HEARD)
    assert likeness((np.array(samples), rate), speech.render()) > 0.99

    if chip == "msm5205":
        enter(page, "#gain", -12)
    else:
        keys(page, *["ArrowRight"] * 4, "i")
    edited = exported(page)
    assert edited != made

    # From the same bytes, the chip's sound and every file are the same to the last bit.
    native.do("new", {"new": "yes"})
    native.drop("game_over.bin", edited)
    for format in [*formats, "wav"]:
        assert exported(page, format) == native.export(format), format
    keys(page, "Control+z")
    assert exported(page) == made


@pytest.mark.parametrize(
    ("name", "subtype"),
    [("a.wav", "PCM_24"), ("b.wav", "FLOAT"), ("c.flac", "PCM_16"), ("d.mp3", "MPEG_LAYER_III"), ("e.ogg", "VORBIS")],
)
def test_a_recording(page, native, name, subtype):
    samples, rate = soundfile.read(EXAMPLE, frames=30_000)
    soundfile.write(content := io.BytesIO(), np.column_stack([samples, samples / 2]), rate, subtype, format=name[2:])
    aim(page, "chip tms5220")
    drop(page, name, content.getvalue())
    native.aim("tms5220")
    native.drop(name, content.getvalue())
    assert names_in(page)[-1] == name[0]
    assert sounds_like(Speech(exported(page), "tms5220"), native.speech)


def test_the_microphone(page):
    aim(page, "chip msm5205")
    page.click("#record")
    expect(page.locator("#record")).to_contain_text("Stop")
    page.wait_for_timeout(2000)  # Chromium's made-up microphone beeps
    page.click("#record")
    expect(page.locator("#name")).to_have_value("recording")
    assert abs(Speech(exported(page), "msm5205").render().samples).max() > 3000


def test_bad_recordings_are_refused_by_name(page):
    drop(page, "broken.mp3", b"no sound at all" * 100)
    expect(page.locator("#error")).to_contain_text("broken.mp3 is damaged, or this browser cannot read")
    soundfile.write(content := io.BytesIO(), np.zeros(8000 * 700, np.int16), 8000, format="flac")
    drop(page, "long.flac", content.getvalue())
    expect(page.locator("#error")).to_contain_text("long.flac is too long")
    assert names_in(page) == ["example"]


def test_a_rom_image_is_fitted_to_a_budget_and_opened_again(page):
    say(page, "Shields are down", "chip tms5220")
    samples, rate = soundfile.read(EXAMPLE, frames=20_000)
    soundfile.write(content := io.BytesIO(), samples, rate, format="wav")
    drop(page, "mister.wav", content.getvalue())
    budget = len(exported(page, "image")) * 3 // 4
    enter(page, "#budget", budget)
    page.click("#fit")
    settle(page)
    image = exported(page, "image")
    assert 0.8 * budget < len(image) <= budget
    count = len(names_in(page))
    drop(page, "game.rom", image)
    assert len(names_in(page)) > count
    assert exported(page, "image") == image


def test_a_long_job_shows_its_progress_and_can_be_cancelled(page):
    aim(page, "chip sp0256")
    page.fill("#text", "The reactor is getting much too hot. " * 20)
    page.press("#text", "Enter")
    expect(page.locator("#progress")).to_have_attribute("value", re.compile(r"^0\.\d*[1-9]"))
    page.click("#cancel")
    expect(page.locator("#error")).to_contain_text("Cancelled. Nothing has changed.")
    say(page, "Go")
    assert names_in(page) == ["example", "go"]


def test_what_cannot_work_is_not_offered(page):
    assert page.locator("#language option").all_inner_texts() == ["English"]
    assert page.locator("#format option[value=wav]").count() == 1
    assert page.locator("#format option[value=flac]").count() == 0
