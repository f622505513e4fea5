"""The studio in Chromium: from a key to the new picture and sound, and a minute-long phrase as it scrolls."""

import shutil
import statistics
import sys
import tempfile
from pathlib import Path

from measuring import finish, report
from playwright.sync_api import sync_playwright

sys.path.append(str(Path(__file__).parents[1] / "tests/helpers"))
from studio_support import BROWSER_FLAGS, running_studio, settle

EDIT = """async (steps) => {
    const { actOnSelection, choose, state } = await import("./state.js");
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

with (
    tempfile.TemporaryDirectory() as folder,
    running_studio(Path(folder, "work")) as address,
    sync_playwright() as tool,
):
    page = tool.chromium.launch(executable_path=shutil.which("chromium"), args=BROWSER_FLAGS).new_page()
    page.goto(address)
    for chip in ("mea8000", "sp0256", "sp0256-al2", "ssi263", "tms5220"):
        settle(page)
        page.select_option("#target", f"chip {chip}")
        settle(page)
        times = [page.evaluate(EDIT, steps) for steps in (1, -1) * 8]
        report(f"An edit to 3.8 s on {chip}", statistics.median(times), "ms", most=100)
    page.fill("#text", "The reactor is getting much too hot. " * 20)
    page.press("#text", "Enter")
    settle(page)
    report("Scrolling a minute of speech", page.evaluate(SCROLL), "frames a second", least=50)
finish()
