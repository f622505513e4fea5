"""The output module, by itself and under Debian's Speech Dispatcher."""

import os
import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pytest
from screen_reader_support import PATIENCE_SECONDS, Host, samples_in
from support import likeness, pitch_of

import chiptalk
from chiptalk.apps.screen_reader.sounding import RATE
from chiptalk.apps.screen_reader.wording import passages_of

SENTENCE = "Open the second window on the left"
USUAL = {"rate": 0, "pitch": 0, "volume": 100, "synthesis_voice": "tms5220", "language": "en"}
ODD = ["", "..", "<speak", "{", "{QQ}", "[pause 99999]", "\udcff\udcfe", "语音 🙂", "\0", "9" * 80, "&#0;", "a\n..\nb"]


def skip_on_windows():
    if sys.platform == "win32":
        pytest.skip("Windows has no Speech Dispatcher, which is what runs the module")


@pytest.fixture(scope="module")
def host():
    skip_on_windows()
    host = Host()
    yield host
    host.close()
    assert host.process.returncode == 0


def hear(host, text, kind="SPEAK", **settings):
    return host.hear(text, kind, **USUAL | settings)


def likeness_to_say(wave, chip):
    """Whatever silence each opens with."""
    sound = chiptalk.say(SENTENCE, chip).render()
    return max(likeness((wave, RATE), sound, delay) for delay in np.arange(0, 0.2, 0.005))


@pytest.mark.parametrize("chip", ["tms5100", "sp0256", "sp0256-al2", "mea8000", "ssi263", "msm5205"])
def test_each_family_says_the_sentence(host, chip):
    wave = hear(host, f"<speak>{SENTENCE}</speak>", synthesis_voice=chip)
    assert wave.std() > 0.02
    assert likeness_to_say(wave, chip) > 0.7


def test_the_list_of_voices_is_filtered(host, program):
    def listed(words, last=b"200 OK VOICE"):
        host.send(f"LIST VOICES {words}")
        return [line for _, line in host.until(last) if line.startswith(b"200-")]

    program("espeak-ng")
    french = [line for line in listed("") if b"\tfr\t" in line]
    assert b"200-mea8000+fr\tfr\tnone\n" in french
    assert listed("fr") == listed("FR None") == french
    assert listed("ja", b"304 CANT") == listed("fr whisper", b"304 CANT") == listed("fr-CA", b"304 CANT") == []


def test_a_voices_name_can_give_its_language(host, program):
    program("espeak-ng")
    host.send("LIST VOICES")
    assert b"200-mea8000+fr\tfr\tnone\n" in [line for _, line in host.until(b"200 OK VOICE")]
    named = hear(host, "Bonjour", synthesis_voice="mea8000+fr")
    assert np.array_equal(named, hear(host, "Bonjour", synthesis_voice="mea8000", language="fr"))
    assert not np.array_equal(named, hear(host, "Bonjour", synthesis_voice="mea8000"))


def test_rate_pitch_and_volume(host):
    usual = hear(host, SENTENCE)
    assert 60 * len(SENTENCE.split()) * RATE / len(hear(host, SENTENCE, rate=100)) > 350
    assert len(hear(host, SENTENCE, rate=-100)) > 1.7 * len(usual)
    assert hear(host, SENTENCE, volume=0).std() == pytest.approx(usual.std() / 2, rel=0.02)
    low, high = (pitch_of(hear(host, "o", "CHAR", pitch=pitch)[600:3000:3], RATE / 3) for pitch in (0, 100))
    assert high > 1.3 * low


@pytest.mark.parametrize(
    ("kind", "message", "settings", "said"),
    [
        ("SPEAK", "a, (b)", {"punctuation_mode": "all"}, "a comma, left paren b right paren"),
        ("SPEAK", "to &amp; fro", {"punctuation_mode": "some"}, "to and fro"),
        ("SPEAK", "Be", {"spelling_mode": "on", "cap_let_recogn": "spell"}, "capital {B IY1} {IY1}"),
        ("KEY", "ctrl_prior", {}, "control page up"),
        ("CHAR", "é", {}, "e with acute"),
    ],
)
def test_wording(kind, message, settings, said):
    assert " ".join(passage.text for passage in passages_of(kind, message, settings)).split() == said.split()


def test_marks_come_in_order_and_a_stop_ends_the_sound(host):
    host.send("SPEAK", '<speak><mark name="a"/>One. <mark name="b"/>Two.<mark name="c"/></speak>', ".")
    assert [line for _, line in host.until(b"702 ") if line.startswith(b"700-")] == [b"700-a\n", b"700-b\n", b"700-c\n"]
    host.send("SPEAK", f"{SENTENCE}. " * 500, ".")
    host.until(b"705 ")
    host.send("STOP")
    host.until(b"703 ")
    host.send("LIST VOICES")
    assert not len(samples_in(host.until(b"200 OK VOICE")))


def test_it_speaks_as_before_after_odd_text_and_a_storm(host):
    before, draw = hear(host, SENTENCE), random.Random(1)
    for text in ODD:
        hear(host, text, draw.choice(["SPEAK", "CHAR", "KEY"]), rate=draw.choice(["x", 900]), language="fr")
    for _ in range(300):
        host.send(
            *draw.choice([["STOP"], ["PAUSE"], ["SPEAK", draw.choice([*ODD, SENTENCE]), "."], ["CHAR", "q", "."]])
        )
    host.send("STOP", "LIST VOICES")
    host.until(b"200 OK VOICE")
    assert np.array_equal(hear(host, SENTENCE), before)


@pytest.fixture
def dispatcher(program):
    """The real server, with a file for its sound card. Its folder is short, since a socket's path must be."""
    skip_on_windows()
    with tempfile.TemporaryDirectory() as folder:
        home = Path(folder)
        env = {"HOME": folder, "XDG_RUNTIME_DIR": folder, "PATH": os.environ["PATH"]}
        (home / ".config/speech-dispatcher").mkdir(parents=True)
        (home / ".config/speech-dispatcher/speechd.conf").write_text('AudioOutputMethod "alsa"\nDisableAutoSpawn\n')
        (home / ".asoundrc").write_text(f'pcm.!default {{ type file slave.pcm "null" file "|cat >> {home}/heard" }}')
        subprocess.run([sys.executable, "-m", "chiptalk", "screen-reader", "install"], env=env, check=True)

        def spd_say(*words, check=True):
            command = [program("spd-say"), "-o", "chiptalk", *words]
            return subprocess.run(command, env=env, capture_output=True, timeout=PATIENCE_SECONDS, check=check)

        with subprocess.Popen([program("speech-dispatcher"), "-s", "-t", "0"], env=env) as server:
            try:
                # A client that finds no socket spawns a server, which can take the pid file's lock from ours.
                socket = home / "speech-dispatcher/speechd.sock"
                deadline = time.monotonic() + PATIENCE_SECONDS
                while not socket.exists() or spd_say("-O", check=False).returncode:
                    assert server.poll() is None
                    assert time.monotonic() < deadline
                    time.sleep(0.1)
                yield spd_say, home / "heard"
            finally:
                server.kill()


def test_through_speech_dispatcher(dispatcher):
    spd_say, heard = dispatcher
    assert b"sp0256-al2" in spd_say("-L").stdout
    for text in ["one", "语音 <b", SENTENCE * 9] * 4:
        spd_say(text)
        spd_say("-C")
    spd_say("-w", "ready")
    time.sleep(0.3)
    before = heard.stat().st_size
    spd_say("-w", "-y", "mea8000", SENTENCE)
    time.sleep(0.3)
    wave = np.fromfile(heard, "<i2", offset=before) / 32768
    assert likeness_to_say(wave[np.argmax(wave != 0) :], "mea8000") > 0.7


@pytest.mark.parametrize(
    ("text", "settings", "words"),
    [
        ("Call Dr. Smith", {}, ["Call Dr. Smith"]),
        ("\u041f\u0440\u0438\u0432\u0435\u0442 \u043c\u0438\u0440 \u2192", {}, ["cyrillic text rightwards arrow"]),
        ("\u201ca\u201d", {"punctuation_mode": "most"}, ["left quote a right quote"]),
        ("\xc9lan camelCase", {"cap_let_recogn": "spell"}, ["capital \xc9lan camel capital Case"]),
    ],
)
def test_running_text_is_worded(text, settings, words):
    assert [" ".join(each.text.split()) for each in passages_of("SPEAK", text, settings)] == words


def test_a_mark_is_named_in_the_listeners_language(program):
    program("espeak-ng")
    assert passages_of("CHAR", ",", {"language": "fr-FR"})[0].text == "{vi\u0281\u0261\u02c8yl}"
