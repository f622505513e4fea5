"""Whole jobs in Chromium."""

import os
import stat
import sys
from pathlib import Path

import pytest
import soundfile
from playwright.sync_api import expect
from studio_support import exported, keys, running_studio, say, settle
from support import EXAMPLE, ROOT, lacking

import chiptalk
from chiptalk import Speech

AXE = ROOT / "node_modules/axe-core/axe.min.js"


@pytest.mark.parametrize("chip", ["tms5220", "mea8000", "sp0256", "ssi263", "sp0256-al2"])
def test_make_edit_undo_export(page, chip):
    say(page, "No way", f"chip {chip}")
    made = chiptalk.say("No way", chip)
    assert exported(page) == made.data
    number = next(at for at, frame in enumerate(made.frames()) if at > 1 and frame.kind in ("voiced", "allophone"))
    keys(page, *["ArrowRight"] * (number + 1), *["PageDown"] * 2 * (chip == "ssi263"), "ArrowUp")
    if chip == "mea8000":  # a frame of 64 ms comes next, and it can come back down only in steps of 8 Hz
        expect(page.locator("#message")).to_contain_text("too small a change")
        keys(page, "Control+z", "Shift+ArrowUp")
    before, after = made.frames()[number], Speech(exported(page), chip).frames()[number]
    assert after.code == before.code + 1 if chip == "sp0256-al2" else after.pitch_hz > before.pitch_hz
    keys(page, "i")
    edited = exported(page)
    assert len(Speech(edited, chip).frames()) == len(made.frames()) + 1
    keys(page, "Control+z", "Control+z")
    assert exported(page) == made.data
    page.reload()
    settle(page)
    keys(page, "Control+y", "Control+y")
    assert exported(page) == edited


def test_drawing_the_pitch(page):
    say(page, "No way")
    lane = page.evaluate("import('./axis.js').then(({axis}) => axis.lanes.find((lane) => lane.title == 'Pitch'))")
    box = page.locator("#timeline").bounding_box()
    page.mouse.move(box["x"] + 95, y := box["y"] + lane["top"] + lane["height"] / 4)
    page.mouse.down()
    page.mouse.move(box["x"] + box["width"] - 1, y, steps=3)
    with page.expect_response("**/do/draw?*"):
        page.mouse.up()
    settle(page)
    pitches = {frame.pitch_hz for frame in Speech(exported(page), "tms5220").frames()} - {None}
    assert len(pitches) == 1
    assert min(pitches) > 150


def test_a_recording_as_adpcm(page, tmp_path, spoken):
    soundfile.write(tmp_path / "<b>.wav", *spoken)
    page.select_option("#target", "chip msm5205")
    page.set_input_files("#file", tmp_path / "<b>.wav")
    expect(page.locator("#name")).to_have_value("<b>")
    expect(page.locator("#figures")).to_contain_text("dB above the error")
    whole = Speech(exported(page), "msm5205")
    keys(page, "ArrowRight", *["Shift+ArrowRight"] * 29)
    page.click("[data-do=trim]")
    page.fill("#gain", "-12")
    page.press("#gain", "Enter")
    settle(page)
    part = Speech(exported(page), "msm5205")
    assert (part.seconds, part.faults()) == (pytest.approx(30 * 256 / 8000, abs=0.02), [])
    assert abs(part.render().samples).max() < abs(whole.render().samples).max() / 3
    keys(page, "Control+z", "Control+z")
    assert exported(page) == whole.data


@pytest.mark.parametrize(("field", "typed"), [("#name", "new name"), ("#budget", "700"), ("#text", "The next one")])
def test_a_late_answer_keeps_what_is_being_typed(page, field, typed):
    held = []
    page.route("**/do/say?*", lambda route: held.append(route), times=1)
    page.fill("#text", "Go")
    page.press("#text", "Enter")
    page.fill(field, typed)
    while not held:
        page.wait_for_timeout(10)
    held.pop().continue_()
    settle(page)
    expect(page.locator("#phrases option")).to_have_count(2)
    assert page.input_value(field) == typed


def test_the_palette_and_a_vocabulary(page, tmp_path):
    say(page, "x", "machine currah")
    page.click("#clear")
    settle(page)
    for name in ("HH1", "AY"):
        page.locator("#palette button").filter(has_text=name).first.click()
    page.fill("#name", 'say "hi"\\')
    page.press("#name", "Enter")
    settle(page)
    (tmp_path / "a.toml").write_bytes(exported(page, "vocabulary"))
    _, built = chiptalk.build_rom(tmp_path / "a.toml").phrases.values()
    assert (page.input_value("#text"), page.locator("#words button").count()) == ("", 0)
    assert [frame.name for frame in built.frames()][1:3] == ["HH1", "AY"]
    assert (built.data, built.settings["clock"]) == (exported(page), 3_050_000)


def test_hearing_comparing_and_copying(page):
    say(page, "Go")
    keys(page, "l", " ", "o")
    expect(page.locator("#play")).to_have_text("Stop")
    expect(page.locator("#hear-source")).to_have_attribute("aria-pressed", "true")
    page.click("#compare")
    page.get_by_label("Use talkie").click()
    settle(page)
    page.click("#open-export")
    page.click("#copy")
    expect(page.locator("#export-note")).to_have_text("Copied.")
    assert f"0x{chiptalk.say('Go', 'talkie').data[0]:02X}, " in page.evaluate("navigator.clipboard.readText()")


def test_the_microphone_a_bad_file_and_cancelling(page, tmp_path):
    page.click("#record")
    expect(page.locator("#record")).to_contain_text("Stop")
    page.wait_for_timeout(700)
    page.click("#record")
    expect(page.locator("#name")).to_have_value("recording")
    (tmp_path / "bad.wav").write_bytes(b"RIFF" + bytes(40))
    page.set_input_files("#file", tmp_path / "bad.wav")
    expect(page.locator("#error")).to_contain_text("bad.wav is damaged")
    page.fill("#text", "This goes on and on. " * 150)
    page.press("#text", "Enter")
    page.click("#cancel")
    expect(page.locator("#error")).to_contain_text("Cancelled", timeout=30_000)
    expect(page.locator("#phrases option")).to_have_count(2)


def test_axe_finds_nothing_serious(page):
    page.evaluate(AXE.read_text() if AXE.exists() else lacking("axe-core, from `npm install`"))

    def serious():
        settle(page)
        found = page.evaluate("axe.run()")["violations"]
        return [(each["id"], each["nodes"][0]["html"]) for each in found if each["impact"] in ("serious", "critical")]

    assert not serious()
    page.select_option("#target", "chip ssi263")
    settle(page)
    keys(page, "t", "End", "Delete", "Delete", "Delete")
    expect(page.locator("#faults")).to_contain_text("does not end with PA")
    for opener in ("#theme", "#open-export", "#open-settings", "#open-image", "#open-help", "#theme"):
        page.click(opener)
        assert not serious()
        page.keyboard.press("Escape")
    page.locator("#words button").first.click()
    assert not serious()
    page.set_input_files("#file", EXAMPLE.with_name("harvey.txt"))
    assert not serious()


def opened(context, address):
    page = context.new_page()
    page.goto(address)
    return page


def test_the_token_serves_every_tab_of_its_own_studio_alone(browser, tmp_path):
    with (
        running_studio(tmp_path / "one", "--chip", "al2") as one,
        running_studio(tmp_path / "other", "--chip", "al2") as other,
        browser.new_context() as context,
    ):
        (bare, _, token), (other_bare, _, _) = one.partition("?token="), other.partition("?token=")
        settle(first := opened(context, one))
        assert first.url == bare
        requests = []
        context.on("request", lambda request: requests.append(request))
        stranger = opened(context, other_bare)
        expect(stranger.get_by_role("dialog")).to_contain_text("open the whole address")
        settle(opened(context, other))
        assert token not in str([(request.url, request.all_headers()) for request in requests])
        stranger.get_by_role("button", name="Try again").click()
        settle(stranger)
        settle(opened(context, f"{bare}?token=stale"))
        settle(opened(context, bare))
        first.reload()
        settle(first)
        assert not context.cookies()


@pytest.mark.skipif(sys.platform != "linux", reason="The folders and the stand-in for a browser are Linux's")
@pytest.mark.parametrize("has_snaps", [False, True])
def test_the_browser_is_started_with_a_private_file(browser, tmp_path, monkeypatch, has_snaps):
    own_folder, arguments = tmp_path / ".config/chiptalk/studio", tmp_path / "arguments"
    own_folder.mkdir(0o755, parents=True)
    if has_snaps:
        (tmp_path / "snap").mkdir()
    os.mkfifo(arguments)
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path / ".config"))
    monkeypatch.setenv("BROWSER", f"sh -c 'echo %s > {arguments}'")
    with (
        running_studio(tmp_path / "work", "--chip", "al2", opens_browser=True) as address,
        browser.new_context() as context,
    ):
        given = arguments.read_text().strip()
        file = Path(given.removeprefix("file://"))
        assert address.partition("?token=")[2] not in given
        assert file.parent == (tmp_path if has_snaps else own_folder)
        assert [stat.S_IMODE(path.stat().st_mode) for path in (file, own_folder)] == [0o600, 0o700]
        settle(opened(context, given))
    assert not file.exists()
