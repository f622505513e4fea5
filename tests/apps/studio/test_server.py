"""The studio's server: its guards, its answers to bad requests, and its work file."""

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

import pytest
import uvicorn
from studio_support import running_studio
from support import EXAMPLE, STORED

from chiptalk import ChiptalkError, OptionError
from chiptalk.apps.studio.actions import ACTIONS, Action
from chiptalk.apps.studio.request_checks import arguments_for
from chiptalk.apps.studio.server import application, listening_socket
from chiptalk.apps.studio.store import Store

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
    ("POST", "do/say", '{"text": "a", "like": 1}', "'like' cannot be 1"),
    ("POST", "do/undo", '{"steps": 2}', "no field 'steps'. It takes no fields."),
    ("POST", "do/move", '{"places": true}', "'places' cannot be true"),
    ("POST", "do/move", '{"places": 0.5}', "'places' cannot be 0.5"),
    ("POST", "do/gain", '{"decibels": "3"}', "It must be a number or null."),
    ("POST", "do/gain", f'{{"decibels": {10**400}}}', "'decibels' cannot be 1000"),
    ("POST", "do/draw", '{"control": "pitch", "values": [[1]]}', "'values' cannot be [[1]]"),
    ("POST", "do/target", '{"chip": "vox", "machine": null, "settings": []}', "'settings' cannot be []"),
    ("POST", "do/remove", "{}", "parameter 'revision'"),
    ("POST", "do/remove?revision=1", "{}", "parameter 'phrase'"),
    ("POST", "do/remove?revision=1&phrase=-1", "{}", "'phrase' cannot be '-1'"),
    ("POST", "do/remove?revision=1&phrase=7", "{}", "no longer there"),
    ("POST", "do/delete?revision=1&phrase=1", '{"first": 0, "last": 999}', "Select some frames"),
    ("GET", "sound/a", None, "no longer there"),
    ("POST", "upload", "00", "parameter 'name'"),
    ("GET", "export", None, "parameter 'format'"),
]


def asked(address, method, path, body=None, **headers):
    """With the token that the address has, if it has one."""
    if token := address.partition("?token=")[2]:
        headers = {"Authorization": f"token {token}", **headers}
    with closing(http.client.HTTPConnection(address.split("/")[2])) as connection:
        connection.request(method, path, body, headers)
        response = connection.getresponse()
        return response.status, response.read().decode()


def test_work_outlives_the_server(tmp_path):
    file, work = str(EXAMPLE.with_name("harvey.txt")), tmp_path / "work"
    with running_studio(work, file) as address:
        asked(address, "POST", "/api/do/rename?revision=1&phrase=1", '{"name": "mine"}')
        asked(address, "POST", "/api/do/delete?revision=2&phrase=1", '{"first": 0, "last": 1}')
        before = asked(address, "GET", "/api/export?format=hex")
    with running_studio(work, file) as address:
        assert asked(address, "GET", "/api/export?format=hex") == before
        assert asked(address, "POST", "/api/do/undo?revision=2&phrase=1", "{}")[0] == 409
        phrase = json.loads(asked(address, "POST", "/api/do/undo?revision=3&phrase=1", "{}")[1])["view"]["phrase"]
        assert (phrase["name"], phrase["chip"], phrase["bytes"]) == ("mine", "sp0256-al2", 9)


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
    def do_undo(job):
        raise bug("a slip in the code")

    monkeypatch.setitem(ACTIONS, "undo", Action(do_undo, ""))
    with closing(listening_socket(0)) as listener, ThreadPoolExecutor(1) as pool:
        port = listener.getsockname()[1]
        server = uvicorn.Server(uvicorn.Config(application(session, port, "secret"), log_config=None, ws="none"))
        pool.submit(server.run, [listener])
        try:
            status, answer = asked(
                f"http://127.0.0.1:{port}/?token=secret", "POST", "/api/do/undo?revision=0&phrase=0", "{}"
            )
        finally:
            server.should_exit = True
    assert (status, "a bug in chiptalk" in answer) == (500, True)
    assert re.search(rf"(?s)Traceback.*in do_undo.*{bug.__name__}: '?a slip", capsys.readouterr().err)


def test_every_field_of_every_action_can_be_checked():
    """A parameter of a type that the checks do not know would make its action unusable."""
    fields = [(work, field) for work, _ in ACTIONS.values() for field in list(inspect.signature(work).parameters)[1:]]
    assert fields
    for action, field in fields:
        with pytest.raises(OptionError, match=f"The field '{field}' cannot be NaN. It must be "):
            arguments_for(action, f'{{"{field}": NaN}}'.encode())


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
        assert store.latest()[0]
        assert (rights(work), rights(tmp_path / "work-wal"), rights(tmp_path)) == (0o600, 0o600, 0o755)


@only_posix
def test_a_mistaken_work_file_keeps_its_rights(tmp_path):
    (notes := tmp_path / "notes.txt").write_text("These are not the studio's. " * 20)
    notes.chmod(0o644)
    with pytest.raises(ChiptalkError, match="not a database"):
        Store(notes)
    assert rights(notes) == 0o644
