"""chiptalk studio"""

import hashlib
import os
import threading
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

import click

from chiptalk.cli.messages import show, tell
from chiptalk.cli.options import setting_options
from chiptalk.errors import warn
from chiptalk.machines import with_preset


@click.command()
@click.argument("path", metavar="[FILE]", required=False, type=click.Path(readable=False))
@click.option("--port", type=click.IntRange(0, 65535), metavar="N", help="By default 5220, or any that is free.")
@click.option("--no-browser", is_flag=True, help="Only print the address.")
@click.option("--work", metavar="FILE", type=click.Path(path_type=Path), help="Where the work is kept between runs.")
@click.option("--chip", metavar="NAME", help="The chip that FILE is for, or to start with.")
@click.option("--machine", metavar="NAME", help="The machine, likewise.")
@setting_options()
def studio(
    path: str | None,
    port: int | None,
    no_browser: bool,
    work: Path | None,
    chip: str | None,
    machine: str | None,
    **settings: Any,
) -> None:
    """Edit speech by eye and ear, in a browser. FILE is a recording, data or a vocabulary, and is never changed.

    \b
      chiptalk studio
      chiptalk studio bonjour.asm --machine thomson-to
    """
    import webbrowser

    import uvicorn

    from chiptalk.studio import opening
    from chiptalk.studio.actions import Session
    from chiptalk.studio.server import application, listening_socket
    from chiptalk.studio.store import Store

    given = {name: value for name, value in settings.items() if value is not None}
    chip = with_preset(machine, chip, given)[0]
    if work is None:
        name = hashlib.sha256(os.fsencode(os.path.realpath(path))).hexdigest()[:16] if path else "work"
        work = Path(click.get_app_dir("chiptalk"), "studio", f"{name}.sqlite")
    with listening_socket(port) as listener, closing(Store(work)) as store:
        session, (host, port) = Session(store), listener.getsockname()
        for message in session.run(lambda: opening.start(session, path, chip, machine, given)):
            warn(message)
        show([f"http://{host}:{port}/"])
        tell(f"The studio is at that address until you press Ctrl-C. Its work is kept in {work}.")
        if not no_browser:
            threading.Thread(target=webbrowser.open, args=[f"http://{host}:{port}/"], daemon=True).start()
        config = uvicorn.Config(
            application(session, int(port or 0)), log_level="error", timeout_graceful_shutdown=1, ws="none"
        )
        with suppress(KeyboardInterrupt):
            try:
                uvicorn.Server(config).run([listener])
            finally:
                session.cancel()
