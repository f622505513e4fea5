"""chiptalk studio"""

import hashlib
import os
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path
from typing import Any

import click

from chiptalk.apps.cli.messages import show, tell
from chiptalk.apps.cli.options import layout_options, setting_options
from chiptalk.machines import with_preset
from chiptalk.support.errors import warn
from chiptalk.support.interrupts import tidying_on_ctrl_c


@click.command()
@click.argument("path", metavar="[FILE]", required=False, type=click.Path(readable=False))
@click.option("--port", type=click.IntRange(0, 65535), metavar="N", help="By default 5220, or any that is free.")
@click.option("--no-browser", is_flag=True, help="Only print the address.")
@click.option("--work", metavar="FILE", type=click.Path(path_type=Path), help="Where the work is kept between runs.")
@click.option("--chip", metavar="NAME", help="The chip that FILE is for, or to start with.")
@click.option("--machine", metavar="NAME", help="The machine, likewise.")
@layout_options
@setting_options()
@tidying_on_ctrl_c()
def studio(
    path: str | None,
    port: int | None,
    no_browser: bool,
    work: Path | None,
    chip: str | None,
    machine: str | None,
    index: str | None,
    table: str | None,
    base: str | None,
    **settings: Any,
) -> None:
    """Edit speech by eye and ear, in a browser. FILE is a recording, data or a vocabulary, and is never changed.

    \b
      chiptalk studio
      chiptalk studio bonjour.asm --machine thomson-to
    """
    import uvicorn

    from chiptalk.api.selection import Selection
    from chiptalk.apps.studio.opening.starting import start
    from chiptalk.apps.studio.privacy import make_private, new_token
    from chiptalk.apps.studio.server import application, listening_socket
    from chiptalk.apps.studio.session import Session
    from chiptalk.apps.studio.store import Store

    given = {name: value for name, value in settings.items() if value is not None}
    chip = with_preset(machine, chip, given)[0]
    own_folder = Path(click.get_app_dir("chiptalk"), "studio")
    if work is None:
        name = hashlib.sha256(os.fsencode(os.path.realpath(path))).hexdigest()[:16] if path else "work"
        work = own_folder / f"{name}.sqlite"
    with listening_socket(port) as listener, closing(Store(work)) as store, ExitStack() as until_exit:
        for folder in (own_folder.parent, own_folder):
            make_private(folder)
        session, (host, port) = Session(store), listener.getsockname()
        layout = Selection(index=index, table=table, base=base)
        job, _ = session.run(lambda job: start(job, path, chip, machine, given, layout), "Open")
        for message in dict.fromkeys(job.notes):
            warn(message)
        token = new_token()
        address = f"http://{host}:{port}/?token={token}"
        show([address])
        tell(f"The studio is at that address until you press Ctrl-C. Its work is kept in {work}.")
        if not no_browser:
            until_exit.enter_context(_opened_in_browser(address, own_folder))
        config = uvicorn.Config(
            application(session, int(port or 0), token), log_level="error", timeout_graceful_shutdown=1, ws="none"
        )
        with suppress(KeyboardInterrupt):
            try:
                uvicorn.Server(config).run([listener])
            finally:
                session.cancel()


@contextmanager
def _opened_in_browser(address: str, own_folder: Path) -> Iterator[None]:
    import webbrowser

    from chiptalk.apps.studio.privacy import forwarding_page

    with ExitStack() as until_exit:
        try:
            page = until_exit.enter_context(forwarding_page(address, _folder_for_browser(own_folder)))
        except OSError as error:
            tell(f"Cannot start the browser ({error}). Open the address in it yourself.")
        else:
            threading.Thread(target=webbrowser.open, args=[page.absolute().as_uri()], daemon=True).start()
        yield


def _folder_for_browser(own_folder: Path) -> Path:
    """Ubuntu's browsers are snaps, which cannot read hidden folders such as ~/.config, but can read the home folder."""
    if sys.platform == "linux" and (Path.home() / "snap").is_dir():
        return Path.home()
    return own_folder
