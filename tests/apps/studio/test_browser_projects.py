"""A whole project, in Chromium."""

import zipfile

import numpy as np
import pytest
import soundfile
from playwright.sync_api import expect
from studio_support import (
    BROWSER_FLAGS,
    answer,
    datas,
    enter,
    exported,
    in_page,
    keys,
    names_in,
    opened,
    running_studio,
    say,
    settle,
)
from support import EXAMPLE, ROOT, STORED, level_db

import chiptalk
from chiptalk import Speech


def choose(page, first, last):
    in_page(page, f"choose([{first}, {last}])")


def test_a_game_within_its_budget(page, run, tmp_path):
    for text in ("Game over", "Well done", "Get ready"):
        say(page, text)
        assert page.input_value("#text") == ""
    page.select_option("#target", "machine bbc-micro")
    enter(page, "#budget", 450)
    expect(page.locator("#total")).to_contain_text("too many")
    page.click("#fit")
    page.click("#open-export")  # while it works
    assert (page.is_checked("#export-all"), page.input_value("#format")) == (True, "ssd")
    page.keyboard.press("Escape")
    (tmp_path / "a.toml").write_bytes(exported(page, "vocabulary"))
    run("rom build a.toml -o a.bin -o a.ssd")
    image = (tmp_path / "a.bin").read_bytes()
    expect(page.locator("#total")).to_have_text(f"{len(image)} bytes with the index, {450 - len(image)} left")
    assert (exported(page, "image"), exported(page, "ssd")) == (image, (tmp_path / "a.ssd").read_bytes())
    assert b"example" not in exported(page, "beebasm-player")


def test_a_new_target_converts_every_phrase_with_progress_and_without_the_gain(page):
    texts = ("The reactor is getting much too hot. " * 5, "Go")
    say(page, texts[0], "chip msm5205")
    say(page, texts[1])
    enter(page, "#gain", -12)
    page.select_option("#target", "chip mea8000")
    expect(page.get_by_role("progressbar")).to_be_visible()
    phrases = chiptalk.Rom(exported(page, "image"), "mea8000").phrases
    assert datas(phrases) == [chiptalk.say(text, "mea8000").data for text in texts]


def test_each_bad_file_keeps_its_message(page, tmp_path):
    with zipfile.ZipFile(tmp_path / "set.zip", "w") as archive:
        archive.write(STORED / "yes.bin", "yes.bin")
    (tmp_path / "notes.txt").write_text("10 20 30 99")
    (tmp_path / "a.toml").write_text('[[phrase]]\ntext = "go"')
    enter(page, "#budget", 900)
    opened(page, ROOT / "docs/guides/studio.png", tmp_path / "set.zip", tmp_path / "notes.txt", tmp_path / "a.toml")
    picture, archive, notes = page.locator("#error span").all_inner_texts()
    assert ("is a picture" in picture, "is an archive" in archive, "notes.txt" in notes) == (True, True, True)
    assert "--" not in notes
    (tmp_path / "a.toml").write_text('[[phrase]]\ntext = "go"\nspeed = 2')
    opened(page, tmp_path / "a.toml")
    assert (names_in(page), page.input_value("#budget")) == (["go"], "900")


def test_whatever_drops_edits_says_so_first(page):
    say(page, "No way")
    keys(page, "Home", "ArrowRight", "Delete")
    edited = exported(page)
    page.fill("#size", "30")
    assert "drops your edits to no_way" in answer(page, "Cancel")
    page.click("#compare")
    page.get_by_label("Use mea8000").click()
    answer(page, "Cancel")
    assert (exported(page), page.input_value("#size"), page.input_value("#target")) == (edited, "85", "chip tms5220")
    page.select_option("#target", "chip mea8000")
    answer(page, "Drop the edits")
    assert exported(page) == chiptalk.say("No way", "mea8000").data


def test_raising_a_word_on_the_mea8000_and_taking_edits_back(page):
    say(page, "One, nine", "chip mea8000")
    before = Speech(exported(page), "mea8000")
    last = max(at for at, frame in enumerate(before.frames()) if frame.start < 0.45)
    choose(page, 0, last)
    keys(page, "Shift+ArrowUp")
    pairs = list(zip(before.frames(), Speech(exported(page), "mea8000").frames(), strict=True))
    rises = [(at <= last, new.pitch_hz - old.pitch_hz) for at, (old, new) in enumerate(pairs) if old.kind == "voiced"]
    assert {round(rise / 4) for is_chosen, rise in rises if is_chosen} == {4}
    assert {rise for is_chosen, rise in rises if not is_chosen} == {0}
    keys(page, "Shift+ArrowDown", "v", "v", "PageDown", "Shift+ArrowDown", "Shift+ArrowUp")
    assert exported(page) == before.data


def test_the_original_stays_above_its_frames(page):
    """The original's waveform, the phones and the guide lines must move as the frames after a cut do."""

    def columns(title, start):
        return page.evaluate(
            """async ([title, start]) => {
                const { axis, look, xOf } = await import("./axis.js");
                const pen = document.querySelector("canvas").getContext("2d");
                look(start - 0.1, 1);
                (await import("./paint.js")).paint(pen);
                const { top, height } = axis.lanes.find((lane) => lane.title == title);
                return [...pen.getImageData(Math.round(xOf(start)), top, 400, height).data];
            }""",
            [title, start],
        )

    lanes = ("Original", "Phones", "Energy")
    before = [np.array(columns(title, 1.5)) for title in lanes]
    for first, last, key in ((10, 29, "Delete"), (2, 9, "]")):
        choose(page, first, last)
        keys(page, key, "Escape")
    shift = 0.025 * (2 - 20)
    for title, old in zip(lanes, before, strict=True):
        moved, left = (np.mean(np.abs(np.array(columns(title, 1.5 + each)) - old)) for each in (shift, 0))
        assert moved < left / 4, title


def test_trimmed_data_keeps_its_level_and_its_faults_are_repaired(page, tmp_path, spoken):
    samples, rate = spoken
    whole = chiptalk.encode((np.concatenate([samples / 5, samples]), rate), "vox")
    whole.save(tmp_path / "a.vox")
    opened(page, tmp_path / "a.vox")
    choose(page, 0, 49)
    page.click("[data-do=trim]")
    part = Speech(exported(page), "vox").render().samples
    assert level_db(part) == pytest.approx(level_db(whole.render().samples[: len(part)]), abs=0.5)
    expect(page.locator("#repair")).to_be_hidden()

    page.click("#new")
    answer(page, "Start a new project")
    say(page, "Yes", "chip ssi263")
    keys(page, "End", "Delete", "End", "Delete")
    page.click("#repair")
    expect(page.locator("#message")).to_contain_text("added a closing pause")
    expect(page.locator("#fault-box")).to_be_hidden()


def test_the_table_has_every_frame(page):
    say(page, "The reactor is getting much too hot. " * 3)
    keys(page, "t")
    assert page.locator("#table tbody tr").count() == len(Speech(exported(page), "tms5220").frames()) - 1 > 200


def test_a_voice_a_likeness_and_a_pronunciation(page):
    page.select_option("#voice", "female")
    page.set_input_files("#like-file", EXAMPLE)
    settle(page)
    say(page, "A gif")
    page.locator("#words").get_by_role("button", name="gif").click()
    enter(page, "#phones", "G AY1 F")
    assert exported(page) == chiptalk.say("A gif", voice="female", like=EXAMPLE, lexicon={"gif": "G AY1 F"}).data


def test_a_recordings_words(page, tmp_path, spoken):
    soundfile.write(tmp_path / "a.wav", *spoken)
    opened(page, tmp_path / "a.wav")
    expect(page.locator("#said")).to_be_hidden()
    page.select_option("#target", "chip sp0256-al2")
    settle(page)
    without = exported(page)
    enter(page, "#said", "and Mister John Dashwood had")
    names = " ".join(frame.name for frame in Speech(exported(page), "sp0256-al2").frames())
    assert (exported(page) != without, "JH" in names, "SH" in names) == (True, True, True)


@pytest.mark.parametrize(("width", "font_pixels"), [(768, 16), (1024, 16), (1280, 32), (768, 32)])
def test_a_tablet_and_large_text(program, browser, tmp_path, width, font_pixels):
    flags = [*BROWSER_FLAGS, f"--blink-settings=defaultFontSize={font_pixels}"]
    large = browser.browser_type.launch(executable_path=program("chromium"), args=flags)
    with running_studio(tmp_path / "work", "--chip", "ssi263") as address:
        page = large.new_page(viewport={"width": width, "height": 900}, has_touch=True)
        page.goto(address)
        settle(page)
        assert page.evaluate("parseFloat(getComputedStyle(document.body).fontSize)") == 13 * font_pixels / 16
        cut_off = """[...document.querySelectorAll("button, input, select, canvas")].filter((each) =>
            each.getBoundingClientRect().right > innerWidth
            || (each.matches("button:not(#palette *)") && each.scrollWidth > each.clientWidth + 1)
        ).map((each) => each.outerHTML)"""
        assert page.evaluate(cut_off) == []
        page.locator("#timeline").tap(position={"x": width / 2 - 100, "y": 60 * font_pixels / 16})
        expect(page.locator("#selected")).to_contain_text("Frame ")
        assert exported(page, "c")
        large.close()
