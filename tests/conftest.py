import os
import shutil
import threading
import warnings
from functools import partial
from importlib.util import find_spec
from pathlib import Path

import miniaudio
import pytest
import soundfile
from click.testing import CliRunner
from fuzz_support import run_cases
from hypothesis import HealthCheck, settings
from support import EXAMPLE, lacking

from chiptalk import ChiptalkWarning, load
from chiptalk.apps.cli import main
from chiptalk.tts.voice.piper import REPOSITORY

settings.register_profile(
    "seeded",
    derandomize=True,
    max_examples=60,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture],
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def reference():
    folder = os.environ.get("CHIPTALK_REFERENCE_DATA")
    if not folder or not Path(folder, "vectors").is_dir():
        lacking("the reference data, in CHIPTALK_REFERENCE_DATA")
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def program():
    def find(name):
        return shutil.which(name) or shutil.which(name, path="/usr/games") or lacking(f"the program {name}")

    return find


@pytest.fixture(scope="session")
def z80():
    """For tests of `chiptalk run`. The package is an extra on platforms that it has no wheel for."""
    if find_spec("z80") is None:
        lacking('the package z80, from `pip install ".[z80]"`')


@pytest.fixture(scope="session")
def piper_voice():
    """Gives the name of a Piper voice, once its files are in the cache. Only the first time needs the network."""
    import huggingface_hub

    name = "en_US-john-medium"
    for file in (f"en/en_US/john/medium/{name}.onnx", f"en/en_US/john/medium/{name}.onnx.json"):
        if not isinstance(huggingface_hub.try_to_load_from_cache(REPOSITORY, file), str):
            try:
                huggingface_hub.hf_hub_download(REPOSITORY, file)
            except Exception as error:  # they differ with the version of the hub's client
                lacking(f"the network, to fetch the Piper voice {name} ({type(error).__name__})")
    return name


@pytest.fixture(scope="session")
def spoken():
    """Two seconds of the example recording, "and Mister John Dashwood had", and their rate."""
    samples, rate = soundfile.read(EXAMPLE, frames=30_000)
    return samples - samples.mean(), rate


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Runs the command line in an empty folder, and checks its exit status."""
    monkeypatch.chdir(tmp_path)

    def invoke(command, *more, status=0, stdin=None):
        result = CliRunner().invoke(main, [*command.split(), *map(str, more)], input=stdin, catch_exceptions=False)
        assert result.exit_code == status, result.output
        return result

    return invoke


@pytest.fixture
def card(monkeypatch):
    """A sound card that takes sound far faster than a real one. Gives the list of the blocks that were not silent."""
    blocks = []

    class Card:
        def __init__(self, **options):
            self.closed = threading.Event()

        def start(self, feed):
            def take():
                while not self.closed.wait(0.001):
                    if any(block := feed.send(48_000)):
                        blocks.append(block)

            self.thread = threading.Thread(target=take)
            self.thread.start()

        def close(self):
            self.closed.set()
            self.thread.join()

    monkeypatch.setattr(miniaudio, "PlaybackDevice", Card)
    return blocks


@pytest.fixture
def fuzz(request, tmp_path):
    """Gives `run_cases` for this test. Damaged input may be warned of, so chiptalk's warnings are allowed."""
    with warnings.catch_warnings(action="ignore", category=ChiptalkWarning):
        yield partial(run_cases, request.node.name, tmp_path)


@pytest.fixture
def read(tmp_path):
    def read_text(text, name="data.txt", encoding="utf-8", **options):
        (tmp_path / name).write_bytes(text.encode(encoding))
        return [(speech.name, speech.data) for speech in load(tmp_path / name, **options)]

    return read_text
