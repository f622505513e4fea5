"""The studio in Chromium: from a key to the new picture and sound, and a minute-long phrase as it scrolls."""

import shutil
import statistics
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from measuring import finish, report
from playwright.sync_api import Browser, Page, sync_playwright

import chiptalk

sys.path.append(str(Path(__file__).parents[1] / "tests/helpers"))
from studio_support import BROWSER_FLAGS, running_studio, say, settle

EDIT = """async (steps) => {
    const [{ actOnSelection }, { choose, state }] = [await import("./actions.js"), await import("./state.js")];
    choose([3, 12]);
    const start = performance.now();
    await actOnSelection("nudge", { control: state.control, steps });
    await new Promise((drawn) => requestAnimationFrame(() => setTimeout(drawn)));
    return performance.now() - start;
}"""
SCROLL = """async () => {
    (await import("./timeline.js")).zoom(10, 0);
    const start = performance.now();
    for (let step = 0; step < 200; step++) {
        document.querySelector("canvas").dispatchEvent(new WheelEvent("wheel", { deltaX: 30 }));
        await new Promise(requestAnimationFrame);
    }
    return 200_000 / (performance.now() - start);
}"""
SECONDS = "import('./state.js').then(({ state }) => state.sounds.chip.seconds)"
MANY_PHRASES = 600


def report_edits(page: Page, what: str) -> None:
    times = [page.evaluate(EDIT, steps) for steps in (2, -2) * 8]
    report(f"An edit to {page.evaluate(SECONDS):.1f} s {what}", statistics.median(times), "ms", most=100)


def large_image(folder: Path) -> Path:
    words = [chiptalk.say(word, "tms5220", effort="fast").data.hex() for word in ("one", "seven", "eleven")]
    phrases = (f'[[phrase]]\nname = "word_{at}"\nhex = "{words[at % 3]}"\n' for at in range(MANY_PHRASES))
    (folder / "many.toml").write_text('chip = "tms5220"\nindex = "chiptalk"\n' + "".join(phrases))
    (folder / "many.bin").write_bytes(chiptalk.build_rom(folder / "many.toml", cache=False).data)
    return folder / "many.bin"


@contextmanager
def studio_page(browser: Browser, *options: str | Path) -> Iterator[Page]:
    with tempfile.TemporaryDirectory() as folder, running_studio(Path(folder, "work"), *options) as address:
        page = browser.new_page()
        page.goto(address)
        settle(page)
        yield page
        page.close()


with tempfile.TemporaryDirectory() as scratch, sync_playwright() as tool:
    chromium = tool.chromium.launch(executable_path=shutil.which("chromium"), args=BROWSER_FLAGS)
    for chip in ("tms5220", "mea8000", "sp0256", "sp0256-al2", "ssi263"):
        with studio_page(chromium, "--chip", chip) as studio:
            report_edits(studio, f"on {chip}")
    image = large_image(Path(scratch))
    for kind, file in {"a vocabulary": image.with_suffix(".toml"), "an image": image}.items():
        with studio_page(chromium, file, "--chip", "tms5220") as studio:
            report_edits(studio, f"in {kind} of {MANY_PHRASES}")
    with studio_page(chromium) as studio:
        say(studio, "The reactor is getting much too hot. " * 20)
        report("Scrolling a minute of speech", studio.evaluate(SCROLL), "frames a second", least=50)
finish()
