"""What keeps the computer's other users out of the studio: its token, and files that only their owner can read."""

import html
import os
import secrets
import stat
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

PRIVATE_FILE, PRIVATE_FOLDER = 0o600, 0o700
GROUP_AND_OTHERS = stat.S_IRWXG | stat.S_IRWXO
TOKEN_BYTES = 24
FORWARDING_SECONDS = 120  # for which the page is kept: enough for a slow browser to start
FORWARDING_PAGE = """<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta http-equiv="refresh" content="0;url={address}">
<title>chiptalk studio</title>
<p><a href="{address}">Go on to the studio</a></p>
</html>
"""


def new_token() -> str:
    return secrets.token_hex(TOKEN_BYTES)


def make_private(path: Path) -> None:
    """Take away the rights of everyone but the owner, if there is such a file or folder.

    A disk with no owners, such as a FAT memory stick, may refuse, and the studio still works on it.
    """
    with suppress(OSError):
        mode = path.stat().st_mode
        if mode & GROUP_AND_OTHERS and (stat.S_ISREG(mode) or stat.S_ISDIR(mode)):
            path.chmod(stat.S_IMODE(mode) & ~GROUP_AND_OTHERS)


def create_private_file(path: Path) -> None:
    """If there is none, make an empty one, which is private from its first moment."""
    path.parent.mkdir(PRIVATE_FOLDER, parents=True, exist_ok=True)
    if not path.exists():
        os.close(os.open(path, os.O_WRONLY | os.O_CREAT, PRIVATE_FILE))


@contextmanager
def forwarding_page(address: str, folder: Path) -> Iterator[Path]:
    """A private file that sends a browser on to `address`.

    Every user can read a browser's command line, so it is given this file, and not the address with its token.
    """
    folder.mkdir(PRIVATE_FOLDER, parents=True, exist_ok=True)
    descriptor, name = tempfile.mkstemp(".html", "chiptalk-studio-", folder)
    page = Path(name)
    removal = threading.Timer(FORWARDING_SECONDS, page.unlink, kwargs={"missing_ok": True})
    try:
        removal.start()  # since a studio that ends with its terminal has no chance to tidy up
        with os.fdopen(descriptor, "w", encoding="utf-8") as file:
            file.write(FORWARDING_PAGE.format(address=html.escape(address)))
        yield page
    finally:
        removal.cancel()
        page.unlink(missing_ok=True)
