"""The site in Chromium: how soon it starts, and from Enter to a short phrase's picture and sound.

Run `make site` first. The installed package makes the same phrase in the same run, to compare with.
"""

import shutil
import statistics
import sys
import time
from pathlib import Path

from measuring import best_time, finish, report
from playwright.sync_api import sync_playwright

import chiptalk

sys.path.append(str(Path(__file__).parents[1] / "tests/helpers"))
from site_support import hosting, open_studio
from studio_support import BROWSER_FLAGS, settle

CHIPS = ("tms5220", "talkie", "sp0256", "sp0256-al2", "mea8000", "ssi263", "msm5205")
PHRASES = ("Game over", "Well done", "Try again", "Get ready", "Good luck")  # each is new, so nothing is remembered
SAY = """async (text) => {
    document.getElementById("text").value = text;
    const start = performance.now();
    document.getElementById("say").requestSubmit();
    while (document.body.ariaBusy === "true") await new Promise(requestAnimationFrame);
    return (performance.now() - start) / 1000;
}"""


def visit(title, context, host):
    host.sent.clear()
    start = time.perf_counter()
    page = open_studio(context, host)
    report(f"{title}: until the studio shows", time.perf_counter() - start, "s")
    report(f"{title}: its first phrase", page.evaluate(SAY, "Hello"), "s", most=1)
    page.evaluate("navigator.serviceWorker.ready.then(() => {})")
    report(f"{title}: downloaded", sum(path.stat().st_size for path in host.sent) / 1e6, "MB", most=20)
    return page


with hosting() as host, sync_playwright() as tool:
    context = tool.chromium.launch(executable_path=shutil.which("chromium"), args=BROWSER_FLAGS).new_context()
    visit("First visit", context, host).close()
    page = visit("Second visit", context, host)
    for chip in CHIPS:
        page.select_option("#target", f"chip {chip}")
        settle(page)
        seconds = statistics.median(page.evaluate(SAY, text) for text in PHRASES)
        native = statistics.median(best_time(lambda: chiptalk.say(text, chip), 1) for text in PHRASES)  # noqa: B023
        report(f"A short phrase on {chip}", seconds, "s", most=1)
        report("  against `say` in the installed package", seconds / native, "times as long")
        page.click("#new")
        page.click("#answers button")
        settle(page)
finish()
