"""What the site's worker calls. `make check-site` tries it under Pyodide."""

import json
from contextlib import closing

from support import EXAMPLE

from chiptalk.apps.studio.in_browser import NEEDS_DECODING, Studio
from chiptalk.support.workers import in_turn


def post(studio, path, body, **query):
    return studio.reply("POST", path, {"revision": str(studio.revision), "phrase": "1", **query}, body)


def view(studio):
    return json.loads(studio.reply("GET", "view", {}, b"").body)


def test_the_work_goes_on_from_its_bytes():
    with closing(Studio(b"", lambda share: True)) as first:
        post(first, "do/say", b'{"text": "Game over"}')
        with closing(Studio(first.as_bytes(), lambda share: True)) as second:
            assert view(second) == view(first)
            assert view(second)["phrase"]["text"] == "Game over"


def test_a_job_can_be_cancelled_as_it_reports():
    wanted = [True]
    with closing(Studio(b"", lambda share: wanted[0])) as studio:
        before, wanted[0] = view(studio), False
        assert b"Cancelled" in post(studio, "do/say", b'{"text": "Game over"}').body
        assert view(studio) == before


def test_only_recordings_that_are_not_plain_wav_go_back_to_the_browser():
    with closing(Studio(b"", lambda share: True)) as studio:
        sound = studio.reply("GET", "export", {"format": "wav"}, b"").body
        data = studio.reply("GET", "export", {"format": "c"}, b"").body
        assert post(studio, "upload", EXAMPLE.read_bytes(), name="a.flac").status == NEEDS_DECODING
        assert post(studio, "upload", sound, name="b.wav").status == 200
        assert post(studio, "upload", data, name="c.h").status == 200
        assert b"is empty" in post(studio, "upload", b"", name="d.mp3").body


def test_jobs_in_turn_share_the_progress():
    shares = []
    assert in_turn(lambda index, report: report(0.5) or index, 2, shares.append) == [0, 1]
    assert shares == [0, 0.25, 0.5, 0.75]
