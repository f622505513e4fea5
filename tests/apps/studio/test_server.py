"""The studio's server and its edits, without a browser."""

import http.client
import inspect
import json
import os
import re
import shutil
import socket
import sqlite3
import stat
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
import uvicorn
from studio_support import running_studio
from support import EXAMPLE, STORED, WORD

from chiptalk import ChiptalkError, InputError, OptionError, Speech, say
from chiptalk.apps.studio import opening, views
from chiptalk.apps.studio.actions import Session
from chiptalk.apps.studio.exporting import exported
from chiptalk.apps.studio.request_checks import arguments_for
from chiptalk.apps.studio.server import application, listening_socket
from chiptalk.apps.studio.store import Store

EDITED = [("tms5220", {}), ("talkie", {}), ("tms5220c", {"frame_rate": "variable"}), ("mea8000", {}), ("sp0256", {})]
PHONEMES = [("ssi263", {}), ("ssi263", {"layout": "phonemes"}), ("sp0256-al2", {"layout": "lord"})]

BAD_REQUESTS = [  # each with the words that its answer must have
    ("POST", "do/nothing", "{}", "no action 'nothing'"),
    ("POST", "do/say", "{", "not valid JSON"),
    ("POST", "do/say", b"\xff", "not valid JSON"),
    ("POST", "do/say", "[" * 100_000, "not valid JSON"),
    ("POST", "do/say", "[]", "JSON object"),
    ("POST", "do/say", "{}", "lacks the field 'text'"),
    ("POST", "do/say", '{"text": 1}', "'text' cannot be 1. It must be text."),
    ("POST", "do/say", '{"text": "a", "sped": 2}', "no field 'sped'"),
    ("POST", "do/say", '{"text": "a", "speed": NaN}', "'speed' cannot be NaN"),
    ("POST", "do/say", '{"text": "a", "is_new": 1}', "'is_new' cannot be 1"),
    ("POST", "do/undo", '{"steps": 2}', "no field 'steps'. It takes no fields."),
    ("POST", "do/show", '{"number": true}', "'number' cannot be true"),
    ("POST", "do/show", '{"number": 0.5}', "'number' cannot be 0.5"),
    ("POST", "do/gain", '{"decibels": "3"}', "It must be a number or null."),
    ("POST", "do/gain", f'{{"decibels": {10**400}}}', "'decibels' cannot be 1000"),
    ("POST", "do/draw", '{"control": "pitch", "points": [[1]]}', "'points' cannot be [[1]]"),
    ("POST", "do/chip", '{"chip": "vox", "machine": null, "settings": []}', "'settings' cannot be []"),
    ("POST", "do/take", '{"key": "a"}', "no longer there"),
    ("POST", "upload", "00", "parameter 'name'"),
    ("GET", "export", None, "parameter 'format'"),
]


@pytest.fixture
def session(tmp_path):
    with closing(Store(tmp_path / "work")) as store:
        yield Session(store)


def start(session, chip, settings):
    session.ask("say", {"text": "We saw a lion"})
    session.ask("chip", {"chip": chip, "machine": None, "settings": settings})
    return speech(session)


def speech(session):
    return session.workshop.speech(session.piece)


def asked(address, method, path, body=None, **headers):
    """With the token that the address has, if it has one."""
    if token := address.partition("?token=")[2]:
        headers = {"Authorization": f"token {token}", **headers}
    with closing(http.client.HTTPConnection(address.split("/")[2])) as connection:
        connection.request(method, path, body, headers)
        response = connection.getresponse()
        return response.status, response.read().decode()


@pytest.mark.parametrize(("chip", "settings"), EDITED + PHONEMES)
def test_every_edit_on_every_chip(session, chip, settings):
    made = start(session, chip, settings)
    count, middle = len(views.view(session)["phrase"]["frames"]), {"first": 3, "last": 6}
    editor = session.workshop.editor(session.piece)
    same = session.workshop.speech(
        session.workshop.with_rows(session.piece, editor, session.workshop.rows(session.piece, editor))
    )
    np.testing.assert_array_equal(same.render().samples, made.render().samples)
    for action, change in {"split": 4, "merge": -3, "insert": 1, "delete": -4}.items():
        session.ask(action, middle)
        assert len(views.view(session)["phrase"]["frames"]) == count + change
        session.ask("undo", {})
    for factor in (1.5, 0.6):
        session.ask("stretch", {"first": 0, "last": count - 1, "factor": factor})
        assert speech(session).seconds == pytest.approx(factor * made.seconds, rel=0.2)
        session.ask("undo", {})
    for control in editor.controls:
        for steps in (999, -999):
            session.ask("nudge", middle | {"control": control.name, "steps": steps})
            assert views.sound_and_picture(session.workshop, session.piece, False)
    session.ask("repair", {})
    assert not speech(session).faults()


@pytest.mark.parametrize(("chip", "settings"), EDITED)
def test_a_refit_keeps_the_edits_outside_it(session, chip, settings):
    start(session, chip, settings)
    session.ask("flip", {"first": 4, "last": 4})
    session.ask("delete", {"first": 5, "last": 5})
    before = speech(session)
    for wants_more in (False, True):
        size, (first, last) = len(speech(session).data), (10, 24) if not wants_more else session.selection
        session.ask("refit", {"first": first, "last": last, "wants_more": wants_more})
        assert (len(speech(session).data) > size) == wants_more
        assert speech(session).frames()[:10] == before.frames()[:10]
        assert speech(session).seconds == pytest.approx(before.seconds, abs=0.08)


@pytest.mark.parametrize("chip", ["tms5220", "msm5205"])
@pytest.mark.filterwarnings("ignore::chiptalk.ChiptalkWarning")
def test_the_slider(session, chip):
    natural, sizes = len(start(session, chip, {}).data), []
    for share in (0, 0.5, 1):
        session.ask("size", {"share": share})
        sizes.append(len(speech(session).data))
    assert sizes[0] < sizes[1] < 0.9 * natural < sizes[2]


def test_the_page_cannot_name_a_file(session):
    start(session, "sp0256-al2", {})
    with pytest.raises(OptionError, match="own ROM"):
        session.ask("chip", {"chip": "sp0256-al2", "machine": None, "settings": {"rom": str(EXAMPLE)}})
    with pytest.raises(InputError, match=r"In a\.toml, .*names other files"):
        opening.upload(session, "a.toml", f"[[phrase]]\nrecording = '{EXAMPLE}'".encode())
    with pytest.raises(ChiptalkError, match="no voice"):
        session.ask("say", {"text": "a", "voice": f"{EXAMPLE}.onnx"})


def test_data_is_read_as_the_chip_that_it_fits(session):
    data = start(session, "mea8000", {}).data
    session.ask("chip", {"chip": "tms5200", "machine": None, "settings": {}})
    assert "as mea8000 data" in session.run(lambda: opening.upload(session, "a.bin", data))[0]
    assert speech(session).data == data


def test_work_outlives_the_server(tmp_path):
    file, work = str(EXAMPLE.with_name("harvey.txt")), tmp_path / "work"
    with running_studio(work, file) as address:
        asked(address, "POST", "/api/do/rename", '{"name": "mine"}')
        asked(address, "POST", "/api/do/delete", '{"first": 0, "last": 1}')
        before = asked(address, "GET", "/api/export?format=hex&all")
    with running_studio(work, file) as address:
        assert asked(address, "GET", "/api/export?format=hex&all") == before
        assert json.loads(asked(address, "POST", "/api/do/undo", "{}")[1])["phrases"][0] == {
            "name": "mine",
            "chip": "sp0256-al2",
            "bytes": 9,
        }


def test_the_servers_guards(run, tmp_path):
    with running_studio(tmp_path / "work", "--chip", "al2") as address:
        assert address.startswith("http://127.0.0.1:")
        assert asked(address, "GET", "/api/view")[0] == 200
        for headers in (
            {"Host": "other.test"},
            {"Origin": "http://other.test"},
            {"Origin": "null"},
            {"Sec-Fetch-Site": "cross-site"},
        ):
            assert asked(address, "POST", "/api/do/undo", "{}", **headers)[0] == 403
        assert asked(address, "GET", "/../server.py")[0] == 404
        assert asked(address, "POST", "/api/upload?name=a", **{"Content-Length": str(1 << 30)})[0] == 413
        for method, path, body, named in BAD_REQUESTS:
            status, answer = asked(address, method, f"/api/{path}", body)
            assert (status, named in json.loads(answer)["error"]) == (400, True), answer
        assert "another studio" in run("studio --no-browser --port 0 --work work", status=1).stderr
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert "in use" in run("studio --no-browser --work work --port", taken.getsockname()[1], status=1).stderr


@pytest.mark.parametrize("bug", [TypeError, KeyError, ValueError, AttributeError])
def test_a_bug_is_a_500_with_its_traceback_on_the_terminal(session, monkeypatch, capsys, bug):
    def do_undo():
        raise bug("a slip in the code")

    monkeypatch.setattr(session, "do_undo", do_undo)
    with closing(listening_socket(0)) as listener, ThreadPoolExecutor(1) as pool:
        port = listener.getsockname()[1]
        server = uvicorn.Server(uvicorn.Config(application(session, port, "secret"), log_config=None, ws="none"))
        pool.submit(server.run, [listener])
        try:
            status, answer = asked(f"http://127.0.0.1:{port}/?token=secret", "POST", "/api/do/undo", "{}")
        finally:
            server.should_exit = True
    assert (status, "a bug in chiptalk" in answer) == (500, True)
    assert re.search(rf"(?s)Traceback.*in do_undo.*{bug.__name__}: '?a slip", capsys.readouterr().err)


def test_every_field_of_every_action_can_be_checked(session):
    """A parameter of a type that the checks do not know would make its action unusable."""
    actions = [getattr(session, name) for name in dir(session) if name.startswith("do_")]
    fields = [(action, field) for action in actions for field in inspect.signature(action).parameters]
    assert fields
    for action, field in fields:
        with pytest.raises(OptionError, match=f"The field '{field}' cannot be NaN. It must be "):
            arguments_for(action, f'{{"{field}": NaN}}'.encode())


@pytest.mark.parametrize(
    ("action", "fields"), [("show", {"number": -1}), ("draw", {"control": "pitch", "points": [[9999, 100]]})]
)
def test_a_phrase_or_frame_that_is_not_there_is_refused(session, action, fields):
    session.add([session.workshop.of_data(Speech(WORD, "tms5220"))])
    with pytest.raises(OptionError):
        session.ask(action, fields)


@pytest.mark.parametrize(("chip", "clock"), [("tms5220", 650_000), ("mea8000", 4_000_000), ("sp0256", 3_000_000)])
def test_edits_outlast_a_new_clock_or_their_loss_is_told(session, chip, clock):
    session.add([session.workshop.of_data(say("yes", chip, effort="fast"))])
    session.ask("delete", {"first": 2, "last": 5})
    edited = speech(session).data
    assert not session.ask("chip", {"chip": chip, "machine": None, "settings": {"clock": clock}})
    assert (speech(session).data, speech(session).settings["clock"]) == (edited, clock)
    assert "without your edits" in session.ask("chip", {"chip": None, "machine": "arduino", "settings": {}})[-1]


def test_a_dropped_image_with_no_index_is_scanned(session):
    phrases = [say(text, "tms5220", effort="fast").data for text in ("game over", "well done")]
    session.run(lambda: opening.upload(session, "a.bin", b"\xff" * 40 + b"".join(phrases)))
    assert [session.store.get(session.workshop.piece(key).data) for key in session.state["phrases"]] == phrases


def test_a_few_dropped_bytes_stay_with_the_chip_in_view(session):
    session.add([session.workshop.of_data(go := say("go", "sp0256-al2"))])
    session.run(lambda: opening.upload(session, "a.bin", go.data))
    assert session.piece.chip == "sp0256-al2"


def test_the_commands_options_outrank_a_vocabulary_and_earlier_work(session, tmp_path):
    (path := tmp_path / "a.toml").write_text('chip = "tms5220"\n[[phrase]]\ntext = "go"')
    session.run(lambda: opening.start(session, str(path), "sp0256-al2", None, {"clock": 3_000_000}))
    assert (speech(session).chip, speech(session).settings["clock"]) == ("sp0256-al2", 3_000_000)
    session.run(lambda: opening.start(session, None, None, None, {"clock": 700_000}))
    assert (len(session.state["phrases"]), speech(session).settings["clock"]) == (2, 700_000)


def test_a_vocabulary_keeps_its_layout(session):
    top = 'bit_order = "chip"\nindex = "ti99"\npad_to = 4096\n'
    session.run(lambda: opening.upload(session, "a.toml", f'{top}[[phrase]]\ntext = "a"\neffort = "fast"'.encode()))
    assert top in exported(session, "vocabulary", True)[1].decode()
    session.ask("chip", {"chip": "sp0256-al2", "machine": None, "settings": {}})
    assert b"index" not in exported(session, "vocabulary", True)[1]


def test_every_request_for_work_needs_the_token(tmp_path):
    with running_studio(tmp_path / "work", "--chip", "al2") as address:
        bare, _, token = address.partition("?token=")
        before = asked(address, "GET", "/api/view")
        key = json.loads(before[1])["phrase"]["key"]
        readings = ["catalogue", "view", "progress", f"sound/{key}", "export?format=hex"]
        changes = ["do/rename", "upload?name=a.txt", "cancel"]
        for method, path in [*(("GET", path) for path in readings), *(("POST", path) for path in changes)]:
            for offered in ("", "Bearer ", f"Bearer {token[:-1]}", f"Basic {token}", "Bearer \xe9"):
                status, answer = asked(bare, method, f"/api/{path}", '{"name": "theirs"}', Authorization=offered)
                assert (status, "?token=" in answer) == (401, True)
        assert asked(bare, "GET", "/api/view?token=%ff")[0] == 401
        assert asked(bare, "GET", f"/api/view?token={token}") == before
        assert asked(bare, "GET", "/api/view", Authorization=f"Bearer {token}") == before
        assert token not in asked(bare, "GET", "/")[1]
    assert len(token) >= 32


def rights(path):
    return stat.S_IMODE(path.stat().st_mode)


only_posix = pytest.mark.skipif(os.name != "posix", reason="Windows has other kinds of rights")


@only_posix
def test_new_work_and_its_journal_are_private(tmp_path):
    with closing(Store(tmp_path / "new" / "work")) as store:
        store.save({})
        assert {path.name: rights(path) for path in (tmp_path / "new").iterdir()} == {"work": 0o600, "work-wal": 0o600}
    assert rights(tmp_path / "new") == 0o700


@only_posix
def test_readable_work_becomes_private_but_the_users_folder_is_left(tmp_path):
    work = Path(shutil.copy(STORED / "studio-1.sqlite", tmp_path / "work"))
    with closing(sqlite3.connect(work)) as database:  # as a crash leaves it
        database.executescript("PRAGMA journal_mode = WAL; CREATE TABLE spare (number)")
        journal = (tmp_path / "work-wal").read_bytes()
    (tmp_path / "work-wal").write_bytes(journal)
    for path, mode in {work: 0o644, tmp_path / "work-wal": 0o644, tmp_path: 0o755}.items():
        path.chmod(mode)
    with closing(Store(work)) as store:
        assert store.state
        assert (rights(work), rights(tmp_path / "work-wal"), rights(tmp_path)) == (0o600, 0o600, 0o755)


@only_posix
def test_a_mistaken_work_file_keeps_its_rights(tmp_path):
    (notes := tmp_path / "notes.txt").write_text("These are not the studio's. " * 20)
    notes.chmod(0o644)
    with pytest.raises(ChiptalkError, match="not a database"):
        Store(notes)
    assert rights(notes) == 0o644
