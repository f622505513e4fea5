"""Ways to drive the studio: in a browser, which benchmarks/studio.py does too, or by its requests alone."""

import json
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import unquote

from ctrl_c import interruptible, press_ctrl_c

import chiptalk
from chiptalk.api.selection import Selection
from chiptalk.apps.studio.opening.starting import start
from chiptalk.apps.studio.routes import reply_to

TEXTS = ("Game over", "Well done", "Get ready")
IMAGES = [  # a chip, and the top of its vocabulary
    ("tms5220", 'index = "vm61002"\nbit_order = "reversed"'),
    ("tms5200", 'index = "ti99"'),
    ("tms5220", 'index = "acorn"'),
    ("mea8000", ""),
    ("sp0256", ""),
    ("msm6295", ""),
]
BROWSER_FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--use-fake-device-for-media-stream",
    "--use-fake-ui-for-media-stream",
]


@contextmanager
def running_studio(work, *options, opens_browser=False):
    """Gives its address. Ctrl-C must end it quietly."""
    command = [sys.executable, "-m", "chiptalk", "studio", "--port", "0", "--work", work, *options]
    if not opens_browser:
        command.append("--no-browser")
    with interruptible(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, encoding="utf-8") as process:
        try:
            yield process.stdout.readline().strip() or sys.exit(process.stderr.read())
        finally:
            press_ctrl_c(process)
            errors = process.communicate(timeout=20)[1]
    assert (process.returncode, "Traceback" in errors) == (0, False), errors


def settle(page):
    page.wait_for_selector("body[aria-busy=false]")


def in_page(page, expression):
    return page.evaluate(f"import('./state.js').then(({{ state, choose }}) => {expression})")


def say(page, text, target=None):
    if target:
        page.select_option("#target", target)
    page.fill("#text", text)
    page.press("#text", "Enter")
    settle(page)


def keys(page, *names):
    for name in names:
        page.press("#timeline", name)
    settle(page)


def enter(page, field, value):
    page.fill(field, str(value))
    page.press(field, "Enter")
    settle(page)


def opened(page, *paths):
    page.set_input_files("#file", paths)
    settle(page)


def exported(page, format="bin"):
    page.click("#open-export")
    page.select_option("#format", format)
    settle(page)
    with page.expect_download() as download:
        page.click("#download")
    page.keyboard.press("Escape")
    return Path(download.value.path()).read_bytes()


def answer(page, label):
    """Gives the question."""
    question = page.locator("#question[open] p").inner_text()
    page.locator("#question").get_by_role("button", name=label).click()
    settle(page)
    return question


def names_in(page):
    return [text.split(" \u00b7 ")[0] for text in page.locator("#phrases option").all_inner_texts()]


class RefusedError(Exception):
    def __init__(self, status, answer):
        super().__init__(answer["error"])
        self.status = status


class Tab:
    """Makes the requests that a page would, with no server between."""

    def __init__(self, session):
        self.session, self.notes, self.outcome = session, "", {}
        self.view = self.get("view") if session.now()[0].phrases else {"revision": 0, "phrase": {"id": 0}}

    def request(self, method, path, query, body=b""):
        reply = reply_to(self.session, method, path, {name: str(value) for name, value in query.items()}, body)
        if reply.status != 200:
            raise RefusedError(reply.status, json.loads(reply.body))
        return reply

    def get(self, path, **query):
        return json.loads(self.request("GET", path, query).body)

    def show(self, name):
        self.view = self.get("view", phrase=next(each["id"] for each in self.view["phrases"] if each["name"] == name))

    def post(self, path, body, answers=None, **query):
        query |= {"revision": self.view["revision"], "phrase": self.view["phrase"]["id"]}
        query |= {f"answer.{name}": value for name, value in (answers or {}).items()}
        self.outcome = json.loads(self.request("POST", path, query, body).body)
        self.view, self.notes = self.outcome["view"], " ".join(self.outcome["notes"])

    def do(self, action, answers=None, **fields):
        self.post(f"do/{action}", json.dumps(fields).encode(), answers)

    def aim(self, chip=None, machine=None, answers=None, **settings):
        self.do("target", answers, chip=chip, machine=machine, settings=settings)

    def drop(self, name, content, answers=None, **query):
        self.post("upload", content.encode() if isinstance(content, str) else content, answers, name=name, **query)

    def export(self, format, **query):
        reply = self.request("GET", "export", {"format": format, **query})
        self.notes = unquote(reply.headers["Notes"])
        return reply.body

    @property
    def speech(self):
        workshop = self.session.workshop
        return workshop.speech(workshop.piece(self.view["phrase"]["key"]))

    @property
    def speeches(self):
        workshop = self.session.workshop
        return {piece.name: workshop.speech(piece) for piece in workshop.pieces(self.session.now()[0])}


def started(session, path=None, chip=None, machine=None, layout=None, **settings):
    arguments = path and str(path), chip, machine, settings, layout or Selection()
    job, _ = session.run(lambda job: start(job, *arguments), "Open")
    tab = Tab(session)
    tab.notes = " ".join(job.notes)
    return tab


def datas(speeches):
    return [speech.data for speech in speeches.values()]


def vocabulary(top='chip = "al2"', **texts):
    return top + "".join(f'\n[[phrase]]\nname = "{name}"\ntext = "{text}"' for name, text in texts.items())


def image_for(folder, chip, top):
    phrases = "".join(f'[[phrase]]\ntext = "{text}"\n' for text in TEXTS)
    pad_to = 32768 if chip == "msm6295" else 2048
    (folder / "a.toml").write_text(f'chip = "{chip}"\neffort = "fast"\npad_to = {pad_to}\n{top}\n{phrases}')
    (folder / "game.rom").write_bytes(chiptalk.build_rom(folder / "a.toml").data)
    return folder / "game.rom"
