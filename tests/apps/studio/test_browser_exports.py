"""What Export gives, and what it shows while it works, in Chromium."""

import tomllib

import pytest
from playwright.sync_api import expect
from studio_support import IMAGES, TEXTS, datas, enter, exported, image_for, in_page, keys, opened, say, settle

import chiptalk
from chiptalk import Speech


def test_export_shows_the_work_that_it_waits_for_and_can_cancel_it(page):
    say(page, "Go")
    page.fill("#text", "This goes on and on. " * 150)
    page.press("#text", "Enter")
    page.click("#open-export")
    expect(page.locator("#export").get_by_role("progressbar")).to_be_visible()
    expect(page.locator("#download")).to_be_disabled()
    page.locator("#export").get_by_role("button", name="Cancel").click()
    settle(page)
    expect(page.locator("#export-note")).to_contain_text("go.h")
    page.keyboard.press("Escape")

    page.fill("#text", "This goes on and on. " * 150)
    page.press("#text", "Enter")
    page.locator("main").get_by_role("button", name="Cancel").click()
    settle(page)
    assert exported(page) == chiptalk.say("Go").data


def test_a_vocabulary_has_the_order_text_voice_and_language(page, tmp_path, program):
    program("espeak-ng")
    say(page, "Edited")
    keys(page, "Home", "ArrowRight", "Delete")
    page.select_option("#voice", "female")
    say(page, "Well done")
    page.select_option("#voice", "default")
    page.select_option("#language", "fr")
    say(page, "Bonjour")
    page.click("#move-up")
    (tmp_path / "a.toml").write_bytes(content := exported(page, "vocabulary"))
    edited, french, english = tomllib.loads(content.decode())["phrase"]
    assert (edited.keys(), french["text"], french["language"]) == ({"name", "hex"}, "Bonjour", "fr")
    assert (english["text"], english["voice"]) == ("Well done", "female")
    assert chiptalk.build_rom(tmp_path / "a.toml").data == exported(page, "image")


def test_the_size_of_the_eprom_is_a_budget(page):
    say(page, "Game over")
    say(page, "Well done")
    page.click("#open-image")
    enter(page, "#pad-to", 160)
    expect(page.locator("#total")).to_contain_text("too many of the image's 160")
    page.click("#open-export")
    page.select_option("#format", "image")
    expect(page.locator("#export-note")).to_contain_text("Press Fit to budget")
    expect(page.locator("#download")).to_be_disabled()
    page.keyboard.press("Escape")
    page.click("#fit")
    image = exported(page, "image")
    assert (len(image), len(chiptalk.Rom(image, "tms5220").phrases)) == (160, 2)


@pytest.mark.parametrize(("chip", "top"), IMAGES)
@pytest.mark.filterwarnings("ignore::chiptalk.ChiptalkWarning")
def test_a_dropped_image_comes_back_with_one_phrase_changed(page, tmp_path, chip, top):
    path = image_for(tmp_path, chip, top)
    page.select_option("#target", "machine intellivision")
    opened(page, path)
    target = in_page(page, "state.view.target")
    old = chiptalk.Rom(path.read_bytes(), target["chip"])
    assert (len(old.phrases), exported(page, "image")) == (len(TEXTS), old.data)
    page.locator("#phrases option").nth(2).click()
    settle(page)
    page.fill("#text", "No")
    page.click("#say-again")
    new = Speech(exported(page), target["chip"], **target["settings"])
    assert exported(page, "image") == old.replaced(list(old.phrases)[2], new).data != old.data


def test_a_word_can_be_borrowed_from_an_image(page, tmp_path):
    say(page, "Go")
    opened(page, image_for(tmp_path, "tms5220", ""))
    expect(page.locator("#message")).to_contain_text("Export now patches game.rom")
    page.click("#open-image")
    page.get_by_role("button", name="Stop patching").click()
    expect(page.locator("#budget")).to_be_visible()
    first, *borrowed = datas(chiptalk.Rom(exported(page, "image"), "tms5220").phrases)
    assert (first, len(borrowed)) == (chiptalk.say("Go").data, len(TEXTS))
