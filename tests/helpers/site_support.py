"""A static host for the folder that `make site` writes. web/tests and benchmarks/browser.py use it."""

import threading
from contextlib import contextmanager
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

from studio_support import settle

SITE = Path(__file__).parents[2] / "site"
SUBFOLDER = "/some/chiptalk/"  # as on GitHub Pages, the site is not at the top
START_MS = 120_000  # on a busy machine


class Host(ThreadingHTTPServer):
    """It compresses nothing, and sends no special header."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.address = f"http://127.0.0.1:{self.server_port}{SUBFOLDER}"
        self.folder, self.is_down = SITE, False
        self.sent = []  # each file, as often as it was sent
        self.gives_packs = threading.Event()
        self.gives_packs.set()


class _Handler(SimpleHTTPRequestHandler):
    def do_GET(self):
        if self.path.endswith(".pack"):
            self.server.gives_packs.wait()
        if not self.server.is_down:
            super().do_GET()

    def translate_path(self, path):
        self.directory = str(self.server.folder)
        return super().translate_path(path.removeprefix(SUBFOLDER) if path.startswith(SUBFOLDER) else "nowhere")

    def copyfile(self, source, destination):
        self.server.sent.append(Path(source.name))
        super().copyfile(source, destination)

    def log_message(self, *_):
        pass


@contextmanager
def hosting():
    with Host() as host:
        threading.Thread(target=host.serve_forever).start()
        try:
            yield host
        finally:
            host.gives_packs.set()
            host.shutdown()


def wait_for_studio(page):
    page.wait_for_selector("body:not(.welcoming), #loading-note.failed", timeout=START_MS)
    assert page.is_visible("#timeline"), page.inner_text("#loading-note")
    settle(page)
    return page


def open_studio(context, host):
    page = context.new_page()
    page.goto(f"{host.address}#studio")
    return wait_for_studio(page)
