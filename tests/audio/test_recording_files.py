"""Sound files as phones record them, and as people join, cut and break them."""

import io
import struct
import sys
from pathlib import Path

import av
import numpy as np
import pytest
import soundfile
import soxr

from chiptalk import ChiptalkError, ChiptalkWarning, InputError
from chiptalk.audio.recording import Recording

SECONDS = 2
AMR_TUNE = Path(__file__).parent / "recordings" / "tune.amr"  # `tune(8000)`, encoded by SoX with OpenCORE
ID3_TAG = b"ID3\x04\0\0\0\0\x01\0" + b"\xff\xfb\x90\0" * 32
ID3_V1_TAG = b"TAG" + b"A title".ljust(125, b"\0")


def tune(rate, hz=300):
    """It swells and fades, so that a shift in time would show."""
    times = np.arange(SECONDS * rate) / rate
    return 0.4 * np.sin(2 * np.pi * hz * times) * np.sin(np.pi * times / SECONDS)


def by_libsndfile(format, rate=16_000, channels=1, hz=300, **options):
    file = io.BytesIO()
    soundfile.write(file, np.outer(tune(rate, hz), np.ones(channels)), rate, format=format, **options)
    return file.getvalue()


def by_ffmpeg(path, codec, rate, format=None, has_video=False, **options):
    with av.open(str(path), "w", format, options) as container:
        video = container.add_stream("mpeg4", 5, width=32, height=32) if has_video else None
        if codec:
            sound = container.add_stream(codec, rate, layout="mono")
            sound.bit_rate = 64_000
        if video:
            for _ in range(5 * SECONDS + 3):
                container.mux(video.encode(av.VideoFrame.from_ndarray(np.zeros((32, 32, 3), np.uint8))))
            container.mux(video.encode())
        if codec:
            frame = av.AudioFrame.from_ndarray(np.rint(tune(rate)[None] * 32768).astype(np.int16), layout="mono")
            frame.sample_rate, frame.pts = rate, 0
            container.mux(sound.encode(frame) + sound.encode())
    return path.read_bytes()


def opened(content):
    return Recording.open("upload", content)


def pitch_of(wave, rate=8000):
    return np.abs(np.fft.rfft(wave)).argmax() * rate / len(wave)


FROM_PHONES = {
    "memo.m4a": ("aac", 44_100),
    "lossless.m4a": ("alac", 44_100),
    "bare.aac": ("aac", 44_100),
    "browser.webm": ("libopus", 48_000),
    "video.mp4": ("aac", 48_000, None, True),
    "video.mov": ("aac", 48_000, None, True),
    "video.mkv": ("libopus", 48_000, None, True),
    "recorder.wma": ("wmav2", 44_100),
    "lossless.oga": ("flac", 44_100),
    "radio.mp2": ("mp2", 48_000),
}


@pytest.mark.parametrize("name", FROM_PHONES)
def test_what_phones_record(tmp_path, name):
    content = by_ffmpeg(tmp_path / name, *FROM_PHONES[name])
    wave = Recording.open(tmp_path / name).read(8000)
    assert len(wave) / 8000 == pytest.approx(SECONDS, abs=0.06)
    assert pitch_of(wave) == pytest.approx(300, abs=2)
    assert wave.std() == pytest.approx(tune(8000).std(), rel=0.2)
    assert np.array_equal(opened(content).read(8000), wave)


def test_alac_is_exact(tmp_path):
    by_ffmpeg(tmp_path / "a.m4a", "alac", 16_000)
    expected = Recording.from_samples(np.rint(tune(16_000) * 32768).astype(np.int16), 16_000)
    assert np.allclose(Recording.open(tmp_path / "a.m4a").read(16_000), expected.read(16_000), atol=1e-7)


def test_amr_bare_and_in_3gp(tmp_path):
    with av.open(str(AMR_TUNE)) as source, av.open(str(tmp_path / "a.3gp"), "w") as copy:
        stream = copy.add_stream_from_template(source.streams.audio[0], opaque=True)
        for packet in filter(lambda packet: packet.size, source.demux()):
            packet.stream = stream
            copy.mux(packet)
    for path in (AMR_TUNE, tmp_path / "a.3gp"):
        wave = Recording.open(path).read(8000)
        assert len(wave) == SECONDS * 8000
        assert pitch_of(wave) == pytest.approx(300, abs=2)


def test_the_pauses_of_a_phone_call_keep_their_length():
    speech = AMR_TUNE.read_bytes()
    pause = b"\x44" + bytes(5) + b"\x7c" * 49  # a frame of comfort noise, and then frames with no data
    assert opened(speech + pause + speech[6:]).seconds == pytest.approx(2 * opened(speech).seconds + 1)


def test_without_pyav_the_message_says_what_to_install(tmp_path, monkeypatch):
    content = by_ffmpeg(tmp_path / "a.m4a", "aac", 44_100)
    monkeypatch.setitem(sys.modules, "av", None)
    with pytest.raises(ChiptalkError, match=r"upload is an M4A.*pip install .*av>="):
        opened(content)
    assert opened(by_libsndfile("MP3") * 2).seconds == 2 * SECONDS


def test_joined_m4a_files_are_read_whole(tmp_path):
    content = by_ffmpeg(tmp_path / "a.m4a", "alac", 16_000)
    assert np.array_equal(opened(content * 2).read(16_000), np.tile(opened(content).read(16_000), 2))


def test_a_video_with_no_sound(tmp_path):
    with pytest.raises(InputError, match="no sound track"):
        opened(by_ffmpeg(tmp_path / "a.mp4", None, 0, has_video=True))


@pytest.mark.parametrize("format", ["MP3", "OGG", "WAV", "FLAC"])
@pytest.mark.parametrize(("rate", "channels"), [(16_000, 1), (44_100, 2), (8000, 1)])
def test_joined_files_are_read_whole(tmp_path, format, rate, channels):
    (tmp_path / "joined").write_bytes(by_libsndfile(format) + by_libsndfile(format, rate, channels, hz=500))
    wave = Recording.open(tmp_path / "joined").read(8000)
    assert len(wave) == 2 * SECONDS * 8000
    for half, hz in zip(np.split(wave, 2), (300, 500), strict=True):
        assert np.abs(half - tune(8000, hz)).max() < 0.05


def test_joined_mp3_files_with_tags_and_without_counts(tmp_path):
    counted = by_libsndfile("MP3", 44_100)
    uncounted = by_ffmpeg(tmp_path / "a.mp3", "libmp3lame", 44_100, write_xing="0")
    content = ID3_TAG + counted + ID3_V1_TAG + uncounted + ID3_V1_TAG + ID3_TAG + counted + ID3_V1_TAG
    assert opened(content).seconds == pytest.approx(3 * SECONDS, abs=0.06)


def test_joined_vorbis_and_opus():
    assert opened(by_libsndfile("OGG") + by_libsndfile("OGG", 48_000, subtype="OPUS")).seconds == 2 * SECONDS


def test_joined_aac_files(tmp_path):
    content = by_ffmpeg(tmp_path / "a.aac", "aac", 44_100) + by_ffmpeg(tmp_path / "b.aac", "aac", 22_050)
    assert opened(content).seconds == pytest.approx(2 * SECONDS, abs=0.15)


@pytest.mark.parametrize("stated", [0, 20_000])
def test_a_wav_header_that_was_never_finished(stated):
    whole = by_libsndfile("WAV")
    content = b"RIFF" + struct.pack("<I", 36 + stated) + whole[8:40] + struct.pack("<I", stated) + whole[44:]
    with pytest.warns(ChiptalkWarning, match="longer than its header says"):
        assert np.array_equal(opened(content).read(16_000), opened(whole).read(16_000))


@pytest.mark.parametrize(
    "tail", [b"bext\x64\0\0\0" + bytes(range(100)), ID3_TAG, ID3_V1_TAG, b"\x1a" * 100, bytes(900)]
)
def test_tags_and_padding_after_a_wav_are_not_sound(tail):
    assert opened(by_libsndfile("WAV") + tail).seconds == SECONDS


def test_a_wav_that_was_written_to_a_pipe():
    whole = by_libsndfile("WAV")
    assert opened(b"RIFF\xff\xff\xff\xff" + whole[8:40] + b"\xff\xff\xff\xff" + whole[44:]).seconds == SECONDS


def noisy(format):
    """Noise makes the sound, and not the headers, the greater part of the file."""
    file = io.BytesIO()
    soundfile.write(file, soxr.resample(np.random.default_rng(0).normal(0, 0.1, 40_000), 1, 2), 16_000, format=format)
    return file.getvalue()


def is_reported(content):
    try:
        opened(content)
    except (InputError, ChiptalkWarning):  # the tests make warnings errors
        return True
    return False


@pytest.mark.parametrize("format", ["WAV", "AIFF", "AU", "W64", "RF64", "CAF", "FLAC", "OGG", "MP3"])
def test_a_file_that_breaks_off_is_reported(format):
    content = noisy(format)
    assert not is_reported(content)
    assert is_reported(content[: len(content) * 2 // 3])


@pytest.mark.parametrize("format", ["FLAC", "OGG", "MP3"])
@pytest.mark.parametrize("size", [1500, 6000])
def test_a_hole_is_reported(format, size):
    content = noisy(format)
    assert is_reported(content[:9000] + bytes(size) + content[9000 + size :])


@pytest.mark.parametrize(
    ("name", "options"), [("a.m4a", {}), ("a.m4a", {"movflags": "faststart"}), ("a.webm", {}), ("a.aac", {})]
)
def test_a_phone_file_that_is_cut_or_holed_is_reported(tmp_path, name, options):
    content = by_ffmpeg(tmp_path / name, "libopus" if name == "a.webm" else "aac", 48_000, **options)
    third = len(content) // 3
    assert is_reported(content[: 2 * third])
    assert is_reported(content[:third] + bytes(third) + content[2 * third :])


@pytest.mark.parametrize(
    "text", ["ffconcat version 1.0\nfile 'a.wav'\n", "#EXTM3U\n#EXT-X-TARGETDURATION:2\n#EXTINF:2,\na.wav\n"]
)
@pytest.mark.parametrize("name", ["list.m3u8", "list.m4a"])
def test_a_playlist_leads_to_no_other_file(tmp_path, monkeypatch, text, name):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.wav").write_bytes(by_libsndfile("WAV"))
    (tmp_path / name).write_text(text)
    with pytest.raises(InputError, match="not a recording"):
        Recording.open(name)


@pytest.mark.parametrize("start", [b"", b"\xff\xfb\x90\0", b"\xff\xfe", b"\xff\xf1\x50\x80", b"\x01\x04", b"ID3"])
def test_other_data_is_not_taken_for_sound(start):
    for seed in range(10):
        with pytest.raises(InputError):
            opened(start + np.random.default_rng(seed).bytes(20_000))
