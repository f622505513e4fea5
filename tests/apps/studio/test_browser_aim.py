"""An action hits what the user saw, in Chromium."""

import re
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect
from studio_support import enter, exported, in_page, keys, names_in, say, settle

import chiptalk
from chiptalk import Speech

PITCH = "#controls input >> nth=0"


def pitches(page):
    return in_page(page, "state.view.phrase.controls[0].codes")


def origins(page):
    return in_page(page, "state.view.phrase.frames.map((frame) => frame.origin)")


def point_at(page, frame, lane="Frames"):
    x, y = page.evaluate(
        """async ([number, title]) => {
            const [{ axis, xOf }, { state }] = [await import("./axis.js"), await import("./state.js")];
            const [frame, lane] = [state.view.phrase.frames[number], axis.lanes.find((each) => each.title == title)];
            return [xOf(frame.start + frame.seconds / 2), lane.top + lane.height / 4];
        }""",
        [frame, lane],
    )
    box = page.locator("#timeline").bounding_box()
    return box["x"] + x, box["y"] + y


def drag_over(page, first, last):
    page.mouse.move(*point_at(page, first))
    page.mouse.down()
    page.mouse.move(*point_at(page, last), steps=2)
    page.mouse.up()


@contextmanager
def held_up(page, action):
    """The next such request does not reach the server until the block has ended."""
    held = []
    page.route(f"**/do/{action}?*", lambda route: held.append(route), times=1)
    yield
    while not held:
        page.wait_for_timeout(10)
    held.pop().continue_()
    settle(page)


def pick(page, name):
    page.locator("#phrases option", has_text=name).click()
    settle(page)


def test_two_tabs_keep_to_their_own_phrases(page):
    say(page, "One")
    say(page, "Two")
    other = page.context.new_page()
    other.goto(page.url)
    settle(other)
    pick(other, "one")
    assert exported(page) == chiptalk.say("Two").data
    assert exported(other) == chiptalk.say("One").data
    actions = [
        lambda: (page.fill("#text", "Three"), page.click("#say-again")),
        lambda: (in_page(page, "choose([2, 4])"), page.press("#timeline", "Delete")),
        lambda: enter(page, "#name", "mine"),
        lambda: page.click("#undo"),
        lambda: page.click("#remove"),
    ]
    for number, action in enumerate(actions):
        other.reload()
        settle(other)
        enter(other, "#name", f"theirs {number}")
        revision = in_page(other, "state.view.revision")
        action()
        expect(page.locator("#error")).to_contain_text("Another tab")
        settle(page)
        assert (in_page(page, "state.view.revision"), names_in(page)[1]) == (revision, f"theirs {number}")
        action()
        settle(page)
        assert in_page(page, "state.view.revision") == revision + 1
        if number == 3:  # Undo has shown what it changed
            assert page.input_value("#name") == "theirs 2"
            pick(page, "mine")
    assert names_in(page) == ["example", "theirs 4"]
    assert exported(page) == chiptalk.say("One").data


def test_frames_chosen_during_long_work_are_the_ones_deleted(page):
    page.select_option("#target", "chip mea8000")
    settle(page)
    before = origins(page)
    drag_over(page, 31, 56)
    with held_up(page, "refit"):
        page.press("#timeline", "f")
        drag_over(page, 90, 100)
        page.press("#timeline", "Delete")
    after = origins(page)
    assert len(after) != len(before) - 11  # the fit has moved the later frames' numbers
    assert (after[:31], after[-len(before[57:90] + before[101:]) :]) == (before[:31], before[57:90] + before[101:])


def test_quick_keys_each_hit_their_own_frame(page):
    before = pitches(page)
    in_page(page, "choose([10, 10])")
    with held_up(page, "nudge"):
        for key in ("ArrowUp", "ArrowRight", "ArrowUp", "ArrowRight", "ArrowUp", "ArrowUp", "ArrowRight"):
            page.press("#timeline", key)
    assert [old - new for old, new in zip(before, pitches(page), strict=True)][9:14] == [0, 1, 1, 2, 0]
    expect(page.locator("#selected")).to_contain_text("Frame 13")


def test_fields(page):
    before = pitches(page)
    page.mouse.click(*point_at(page, 10))
    page.fill(PITCH, "20")
    page.mouse.click(*point_at(page, 15))
    settle(page)
    assert pitches(page) == [*before[:10], 20, *before[11:]]
    expect(page.locator("#selected")).to_contain_text("Frame 15")

    drag_over(page, 14, 10)
    page.focus(PITCH)
    page.keyboard.press("Control+a")
    page.keyboard.type("20\n")
    settle(page)
    assert pitches(page)[10:15] == [20] * 5
    page.keyboard.press("Control+z")
    settle(page)
    assert pitches(page) == [*before[:10], 20, *before[11:]]
    assert page.input_value(PITCH) == "20"


def test_the_list(page):
    for text in ("One", "Two", "Three"):
        say(page, text)
    page.fill("#name", "renamed")
    page.locator("#phrases option", has_text="one").click(delay=400)
    settle(page)
    assert (names_in(page), page.input_value("#name")) == (["example", "one", "two", "renamed"], "one")
    assert page.input_value("#text") == "One"
    page.click("#move-down")
    page.press("#phrases", "Alt+ArrowDown")
    settle(page)
    assert names_in(page) == ["example", "two", "renamed", "one"]
    page.dblclick("#remove", delay=150)
    settle(page)
    assert names_in(page) == ["example", "two", "renamed"]


def test_space_a_slip_and_capitals(page):
    count, revision = len(origins(page)), in_page(page, "state.view.revision")
    x, y = point_at(page, 10, "Pitch")
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + 1, y + 1)
    page.mouse.up()
    settle(page)
    expect(page.locator("#selected")).to_contain_text("Frame 10")
    assert in_page(page, "state.view.revision") == revision
    page.click("#loop")
    page.click("[data-do=insert]")
    page.keyboard.press("Space")
    settle(page)
    expect(page.locator("#play")).to_have_text("Stop")
    keys(page, "I", "i", "T")
    assert len(origins(page)) == count + 3 == page.locator("#table tbody tr").count()


@pytest.mark.parametrize("failing", ["do/say", "sound/*", "view"])
def test_no_failed_request_blocks_the_next(page, failing):
    page.route(re.compile("/api/" + failing.removesuffix("*")), lambda route: route.abort(), times=1)
    say(page, "One")
    pick(page, "example")
    say(page, "Two")
    assert Speech(exported(page), "tms5220").data == chiptalk.say("Two").data


def test_the_form_follows_the_phrase_in_view(page):
    page.select_option("#voice", "female")
    say(page, "One")
    say(page, "Two")
    pick(page, "two")
    page.click("#remove")
    settle(page)
    assert page.input_value("#text") == ""
    page.reload()
    settle(page)
    page.fill("#speed", "1.2")
    page.click("#say-again")
    assert exported(page) == chiptalk.say("One", voice="female", speed=1.2).data


def test_a_page_that_is_reloaded_during_work_shows_its_result(page):
    page.fill("#text", "The reactor is getting much too hot. " * 6)
    page.press("#text", "Enter")
    expect(page.locator("#working")).to_be_visible()
    page.reload()
    settle(page)
    assert names_in(page) == ["example", "the_reactor_is"]


def test_a_dropped_folder_is_named_as_the_cause(page, tmp_path):
    browser = page.context.new_cdp_session(page)
    dragged = {"items": [], "files": [str(tmp_path)], "dragOperationsMask": 1}
    for step in ("dragEnter", "dragOver", "drop"):
        browser.send("Input.dispatchDragEvent", {"type": step, "x": 600, "y": 300, "data": dragged})
    expect(page.locator("#error")).to_contain_text("If it is a folder")


def test_escape_in_a_dialog_and_undo_in_the_form_leave_the_work_alone(page):
    cancelled = []
    page.on("request", lambda request: "/cancel" in request.url and cancelled.append(request))
    with held_up(page, "say"):
        page.fill("#text", "One")
        page.press("#text", "Enter")
        expect(page.locator("#working")).to_be_visible()
        page.click("#open-help")
        page.keyboard.press("Escape")
    page.locator("#pitch").press_sequentially("3")
    page.keyboard.press("Control+z")
    settle(page)
    assert (cancelled, names_in(page), page.input_value("#pitch")) == ([], ["example", "one"], "0")
