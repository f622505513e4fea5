"""Words that join, and words made like other speech. The measures here are not chiptalk's own."""

from pathlib import Path

import numpy as np
import pytest
import soundfile
from support import EXAMPLE

import chiptalk
from chiptalk import ChiptalkWarning, InputError, OptionError, load, say
from chiptalk.api.matching.pace import texts_of

WORDS = ["four", "six", "ten", "volts", "seven"]
OLD_WORDS = ["danger", "north", "minus", "point", "machine", "yellow"]
OLD_VOICE = {"pitch": 4, "speed": 1.4, "gain": -6, "bitrate": 1100, "joins": True}


def powers(speech):
    samples, size = speech.render().samples / 32768, round(speech.rate / 50)
    return samples[: len(samples) // size * size].reshape(-1, size).var(axis=1)


def level(speech):
    power = powers(speech)
    return 10 * np.log10(power[power > power.max() / 1000].mean())


def semitones(speech):
    return 12 * np.log2([frame.pitch_hz for frame in speech.frames() if frame.pitch_hz])


def middle(speech):
    return np.median(semitones(speech))


def median_of(measure, phrases):
    return np.median([measure(speech) for speech in phrases])


@pytest.fixture(scope="module")
def old(tmp_path_factory):
    """A file as Talkie has them, with no comment that names the chip."""
    path = tmp_path_factory.mktemp("like") / "old.h"
    arrays = {word.upper(): ",".join(map(hex, say(word, "talkie", **OLD_VOICE).data)) for word in OLD_WORDS}
    path.write_text("".join(f"const uint8_t sp2_{name}[] = {{{data}}};\n" for name, data in arrays.items()))
    return path


@pytest.mark.parametrize("chip", ["tms5220", "talkie", "tms5100", "mea8000", "sp0256", "msm5205"])
def test_words_have_one_loudness_and_no_dead_time(run, chip):
    run("say --each", *WORDS, "--chip", chip, "-o", "words.h")
    phrases = load("words.h")
    assert np.ptp([level(speech) for speech in phrases]) < 3
    for speech in phrases:
        heard = powers(speech) > powers(speech).max() / 1e4
        assert max(heard.argmax(), heard[::-1].argmax()) <= 2  # of 20 ms each
        assert speech.faults() == []


def test_words_have_one_pitch_which_pitch_and_gain_move():
    plain, moved = ([say(word, joins=True, **more) for word in WORDS] for more in ({}, {"pitch": 4, "gain": -5}))
    assert np.ptp([middle(speech) for speech in plain]) < 2
    assert median_of(middle, moved) - median_of(middle, plain) == pytest.approx(4, abs=0.7)
    assert median_of(level, moved) - median_of(level, plain) == pytest.approx(-5, abs=1)


def test_a_word_is_the_same_in_any_company(run):
    run("say --each six four --chip talkie -o two.h")
    Path("words.toml").write_text('chip = "talkie"\n[[phrase]]\ntext = "six"')
    alone = say("six", "talkie", joins=True).data
    assert load("two.h")[0].data == chiptalk.build_rom("words.toml").phrases[1].data == alone


def test_a_written_pause_and_a_question_are_kept():
    plain, paused = (say(text, "talkie", joins=True) for text in ("ready", "[pause 0.3] ready [pause 0.5]"))
    assert paused.seconds - plain.seconds == pytest.approx(0.8, abs=0.12)
    assert np.median(semitones(say("ready?", "talkie", joins=True))[-4:]) > middle(plain) + 3


@pytest.mark.parametrize("word", ["twenty", "nine", "seven"])
def test_a_marked_word_does_not_fall(word):
    def fall(text):
        first, *_, last = np.array_split(semitones(say(text, "talkie", joins=True)), 3)
        return np.median(first) - np.median(last)

    assert fall(word + "-") < 0.5 < fall(word)


@pytest.mark.parametrize("text", ["twenty-", "it is- [pause 0.2]", "*now*-", "{T UW1}-\n"])
def test_pronounce_keeps_the_mark(run, text):
    phones = run("pronounce", text).stdout.splitlines()[1]
    assert say(phones, "msm5205").data == say(text, "msm5205").data != say(text.replace("-", ""), "msm5205").data


@pytest.mark.parametrize(("text", "same"), [("twenty- one", "twenty one"), ("wait--", "wait,"), ("wait -", "wait,")])
def test_other_hyphens_are_no_marks(run, text, same):
    assert run("pronounce", text).stdout == run("pronounce", same).stdout


@pytest.mark.parametrize("chip", ["sp0256-al2", "ssi263"])
def test_the_phoneme_chips_take_the_mark(chip):
    assert say("twenty-", chip, joins=True).seconds == pytest.approx(say("twenty", chip).seconds, rel=0.4)


def test_messages_name_their_word(run):
    assert "In 'six': The chip cannot" in run("say --each six --gain 20 -o a.h").output
    assert "In 'seventeen':" in run("say --each seventeen --max-bytes 12 -o a.h", status=1).output


@pytest.mark.parametrize("is_named", [True, False])
def test_new_words_are_like_the_old(old, is_named):
    phrases = load(old, "talkie")
    like = old if is_named else [chiptalk.Speech(speech.data, "talkie") for speech in phrases]
    new, meant = ([say(word, "talkie", **options) for word in WORDS] for options in ({"like": like}, OLD_VOICE))
    assert median_of(middle, new) == pytest.approx(median_of(middle, phrases), abs=1)
    assert median_of(level, new) == pytest.approx(median_of(level, phrases), abs=1.5)
    assert median_of(lambda each: each.bitrate, new) == pytest.approx(np.median([s.bitrate for s in phrases]), rel=0.1)
    assert sum(each.seconds for each in new) == pytest.approx(sum(each.seconds for each in meant), rel=0.15)


def test_the_timbre_follows(tmp_path):
    def brightness(like):
        power = np.abs(np.fft.rfft(say("nine hundred", "msm5205", like=like).render().samples)) ** 2
        low, *_, high, _ = np.array_split(power, 4)
        return 10 * np.log10(high.sum() / low.sum())

    sound = say("We walked along the river", "msm5205").render()
    samples, rate = sound.samples, sound.rate
    soundfile.write(tmp_path / "plain.wav", samples, rate)
    soundfile.write(tmp_path / "dull.wav", np.convolve(samples / 65536, [0.5, 0.5]), rate)
    assert brightness(tmp_path / "dull.wav") < brightness(tmp_path / "plain.wav") - 2


def test_options_count_from_what_was_measured(old):
    plain, moved = (say("seven", "talkie", like=old, **more) for more in ({}, {"pitch": -3, "speed": 0.7, "gain": 4}))
    assert middle(moved) - middle(plain) == pytest.approx(-3, abs=1)
    assert level(moved) - level(plain) == pytest.approx(4, abs=1.3)
    assert say("seven", "talkie", like=old, bitrate=1800).bitrate > 1.2 * plain.bitrate
    assert len(say("seven", "talkie", like=old, max_bytes=45).data) <= 45
    assert np.ptp(semitones(say("seven", "talkie", like=old, monotone=100))) == 0


def test_speed_counts_from_what_was_measured(old):
    text = "seven hundred and twenty volts"  # in a lone word, one faint frame at an end is 7 % of the length
    plain, moved = say(text, "talkie", like=old), say(text, "talkie", like=old, pitch=-3, speed=0.7, gain=4)
    assert plain.seconds / moved.seconds == pytest.approx(0.7, abs=0.04)


def test_a_recording_takes_the_level_and_bit_rate_and_keeps_its_time(run, old):
    assert (
        "Like old.h (6 phrases): level" in run("encode", EXAMPLE, "--chip", "talkie", "--like", old, "-o", "a.h").output
    )
    (speech,), phrases = load("a.h"), load(old, "talkie")
    assert level(speech) == pytest.approx(median_of(level, phrases), abs=1.5)
    assert speech.bitrate < 1100
    assert speech.seconds == pytest.approx(soundfile.info(EXAMPLE).duration, abs=0.1)


def test_a_vocabulary_and_then_a_phrase_like_its_image(run, old):
    Path("words").mkdir()
    Path("words/old.h").write_text(old.read_text())
    tables = "".join(f'[[phrase]]\ntext = "{word}"\n' for word in WORDS)
    Path("words/v.toml").write_text(f'chip = "talkie"\nlike = "old.h"\npad_to = 1024\n{tables}')
    assert run("rom build words/v.toml -o rom.bin").output.count("Like old.h") == 1
    before = load("rom.bin", "talkie")
    assert before[0].data == say(WORDS[0], "talkie", like=old).data
    assert "input" in run("rom build words/v.toml -o words/old.h --force", status=1).output

    run("rom replace rom.bin --chip talkie --phrase 2 --text nine --like rom.bin --in-place")
    new = load("rom.bin", "talkie")[1]
    assert new.data != before[1].data
    assert middle(new) == pytest.approx(median_of(middle, before), abs=2)  # one word strays further than a median
    assert level(new) == pytest.approx(median_of(level, before), abs=1.5)


@pytest.mark.filterwarnings("ignore:r.bin is read as")
def test_data_in_the_other_bit_order_is_noticed(old, tmp_path):
    phrases = load(old, "talkie")
    (tmp_path / "r.bin").write_bytes(b"".join(each.convert(bit_order="reversed").data for each in phrases))
    new = say("seven", "talkie", like=tmp_path / "r.bin")
    assert middle(new) == pytest.approx(median_of(middle, phrases), abs=1.5)


def test_data_for_another_chip_is_noticed(tmp_path):
    (speech := say("Please close the door", "mea8000", pitch=5)).save(tmp_path / "m.bin")
    with pytest.warns(ChiptalkWarning, match="read as data for mea8000"):
        assert middle(say("seven", like=tmp_path / "m.bin")) == pytest.approx(middle(speech), abs=1.5)


def test_what_cannot_be_matched_is_refused(old, tmp_path):
    soundfile.write(tmp_path / "silent.wav", np.zeros(8000), 8000)
    (tmp_path / "random.bin").write_bytes(np.random.default_rng(0).bytes(3000))
    for name, cause in (("silent.wav", "no voice"), ("random.bin", "neither a recording"), ("absent.h", "absent.h")):
        with pytest.raises(InputError, match=cause):
            say("one", like=tmp_path / name)
    for chip, settings in (("sp0256-al2", {}), ("ssi263", {"layout": "phonemes"})):
        with pytest.raises(OptionError, match="--like cannot change"):
            say("one", chip, like=EXAMPLE, **settings)
    with pytest.raises(OptionError, match="list of Speech"):
        say("one", like=5)


def test_the_words_in_names():
    assert texts_of(["sp2_DANGER", "spt_A", "spZERO", "gameOver", "sp3_XQZT", None]) == [
        *["danger", "a", "zero", "game over"],
        *[None, None],
    ]
    assert texts_of(["speech_1", "speech_2", "speech_ready"]) == [None, None, "ready"]
