"""What server.py is on a computer, for the site that `make site` builds. Its Web Worker calls this under Pyodide.

The work lies in a file in memory. The worker keeps a copy of that file in the browser's storage.
"""

import io
import json
import tempfile
from collections.abc import Callable
from pathlib import Path

from chiptalk.apps.studio.opening.files import add_example, is_recording
from chiptalk.apps.studio.routes import Reply, reply_to
from chiptalk.apps.studio.session import Session
from chiptalk.apps.studio.store import Store
from chiptalk.apps.studio.workshop import LONGEST_SECONDS
from chiptalk.audio.pcm_decoder import PcmDecoder
from chiptalk.support.errors import InputError

NEEDS_DECODING = 415  # the page then has the browser decode the recording, and sends it again as a plain WAV file


class Studio:
    def __init__(self, work: bytes, carries_on: Callable[[float], bool]) -> None:
        """`work` is what `as_bytes` gave, or nothing. `carries_on` is told a job's progress, and may cancel the job."""
        self._folder, self._carries_on = tempfile.TemporaryDirectory(), carries_on
        path = Path(self._folder.name, "work")
        path.write_bytes(work)
        self._store = Store(path)
        self._session = Session(self._store, self._watch)
        if not self._session.now()[0].phrases:
            self._session.run(add_example, "Open")

    def close(self) -> None:
        self._store.close()
        self._folder.cleanup()

    @property
    def revision(self) -> int:
        return self._store.latest()[1]

    def as_bytes(self) -> bytes:
        return self._store.as_bytes()

    def reply(self, method: str, path: str, query: dict[str, str], body: bytes) -> Reply:
        if path == "upload" and _needs_decoding(query.get("name", ""), body):
            return Reply(NEEDS_DECODING, {}, json.dumps({"longestSeconds": LONGEST_SECONDS}).encode())
        return reply_to(self._session, method, path, query, body)

    def _watch(self, share: float) -> None:
        if not self._carries_on(share):
            self._session.cancel()


def _needs_decoding(name: str, content: bytes) -> bool:
    try:
        if not is_recording(name, content):
            return False
    except InputError:  # the reply to the upload will say why
        return False
    try:
        PcmDecoder(io.BytesIO(content), 0, name)
    except InputError:
        return True
    return False
