"""Edits do what they say: on our own encodings, and on what other encoders wrote."""

import json
import random
from functools import cache

import numpy as np
import pytest

import chiptalk
from chiptalk.api.speech import chip_of
from chiptalk.apps.studio import edits
from chiptalk.chips import find_chip
from chiptalk.support.errors import OptionError

OWN = {
    "tms5220": ("tms5220", {}),
    "tms5220-mame": ("tms5220", {"model": "mame", "bit_order": "reversed"}),
    "tms5220c-variable": ("tms5220c", {"frame_rate": "variable"}),
    "tms5200": ("tms5200", {}),
    "tms5100": ("tms5100", {}),
    "talkie": ("talkie", {}),
    "mea8000": ("mea8000", {}),
    "mea8000-dummy": ("mea8000", {"ending": "dummy", "model": "mame"}),
    "mea8000-bare": ("mea8000", {"start_pitch": 60, "ending": "slow"}),
    "sp0256": ("sp0256", {}),
    "sp0256-decles": ("sp0256", {"layout": "decles"}),
    "ssi263": ("ssi263", {}),
    "ssi263-reversed": ("ssi263", {"layout": "reversed", "mode": 2}),
    "ssi263-phonemes": ("ssi263", {"layout": "phonemes"}),
    "sp0256-al2": ("sp0256-al2", {}),
    "sp0256-al2-lord": ("sp0256-al2", {"layout": "lord"}),
}
OTHERS = {
    "peers/python_wizard-tms5220/*.bin": "tms5220",
    "peers/python_wizard-tms5100/*.bin": "tms5100",
    "peers/videotools-tms5220/*.bin": "tms5220",
    "peers/mea8000-encoder-compact/*.bin": "mea8000",
    "vectors/ti-lpc/tms5220-re*.bin": "tms5220",
    "vectors/ti-lpc/talkie-*.bin": "talkie",
    "vectors/mea8000/*.mea": "mea8000",
    "vectors/sp0256/[!j]*.rom": "sp0256",
}
MEA, TI, SP0256, SSI, AL2 = map(find_chip, ("mea8000", "tms5220", "sp0256", "ssi263", "sp0256-al2"))


@cache
def own(name):
    chip, settings = OWN[name]
    effort = {} if chip in ("ssi263", "sp0256-al2") else {"effort": "fast"}
    speech = chiptalk.say("Warning! It is too hot.", chip=chip, **settings, **effort)
    return chip_of(speech), speech.data


@pytest.fixture(params=[*OWN, *OTHERS])
def phrases(request):
    if request.param in OWN:
        return [own(request.param)]
    paths = sorted(request.getfixturevalue("reference").glob(request.param))
    assert paths
    return [(find_chip(OTHERS[request.param]), path.read_bytes()) for path in paths]


def trials(phrases, count=24):
    """Seeded: a chip, its data, the rows as the studio stores them, a selection, and the dice."""
    dice = random.Random(1)
    for number in range(count):
        chip, data = phrases[number % len(phrases)]
        rows = [row | {"origin": at, "bitrate": 1} for at, row in enumerate(chip.editor.unpack(data))]
        yield chip, data, json.loads(json.dumps(rows)), selection(rows, dice), dice


def selection(rows, dice):
    first = dice.randrange(len(rows))
    return slice(first, min(first + dice.choice([1, 2, 5, 20]), len(rows)))


def any_edit(editor, rows, selected, dice):
    control = dice.choice(editor.controls)
    edit, *arguments = dice.choice(
        [
            (edits.nudged, editor.controls[0].name, dice.choice([-4, 4])),
            (edits.nudged, control.name, dice.choice([-20, 1])),
            (edits.set_to, control.name, dice.randint(0, control.highest)),
            (edits.stretched, dice.choice([0.6, 1.5])),
            (edits.inserted, None),
            (edits.spliced, rows[:3]),
            *((edit,) for edit in (edits.flipped, edits.split, edits.merged, edits.deleted)),
        ]
    )
    try:
        return edit(editor, rows, selected, *arguments)
    except OptionError:
        return rows


def stored(editor, rows):
    return [*rows, *editor.unpack(editor.pack(rows))[len(rows) :]]


def written(frame):
    return frame.kind, frame.bits, getattr(frame, "codes", None), getattr(frame, "code", None)


def test_unedited_rows_give_the_same_bytes(phrases):
    for chip, data in phrases:
        assert chip.editor.pack(json.loads(json.dumps(chip.editor.unpack(data)))) == data


@pytest.mark.filterwarnings("ignore:As a bare phoneme")
def test_a_nudge_or_a_flip_can_be_taken_back_even_after_other_edits(phrases):
    changes = 0
    for chip, _, rows, selected, dice in trials(phrases):
        editor = chip.editor
        if dice.random() < 0.5:
            rows = stored(editor, any_edit(editor, rows, selected, dice))
            selected = selection(rows, dice)
        before, there = editor.pack(rows), rows
        control, steps = dice.choice([*editor.controls[:2] * 3, *editor.controls]), dice.choice([1, -1, 4, -4])
        for _ in range(count := dice.choice([1, 6])):
            there = edits.nudged(editor, there, selected, control.name, steps)
        changes += editor.pack(there) != before
        for _ in range(count):
            there = edits.nudged(editor, there, selected, control.name, -steps)
        assert editor.pack(there) == before
        if chip.name != "sp0256-al2":
            everything = slice(0, len(rows))
            there = edits.flipped(editor, rows, everything)
            assert editor.pack(there) != before
            assert editor.pack(edits.flipped(editor, there, everything)) == before
    assert changes > 6


@pytest.mark.filterwarnings("ignore:As a bare phoneme")
def test_an_edit_rewrites_no_frame_that_it_need_not(phrases):
    for chip, data, rows, selected, dice in trials(phrases):
        kept = json.dumps(rows)
        made = any_edit(chip.editor, rows, selected, dice)
        assert json.dumps(rows) == kept
        assert all({"origin", "bitrate"} <= row.keys() for row in made)
        old, new = chip.frames(data)[: len(rows)], chip.frames(chip.editor.pack(made))[: len(made)]
        growth = len(made) - len(rows)
        del old[selected], new[selected.start : selected.stop + growth]
        rewritten = [(one, other) for one, other in zip(old, new, strict=True) if written(one) != written(other)]
        for one, other in rewritten:
            if chip.name == "mea8000":
                assert one.codes | {"pi": 0} == other.codes | {"pi": 0}
            elif chip.name == "sp0256":
                assert (one.codes, one.repeats) == (other.codes, other.repeats)
            else:
                assert one.kind == "repeat"
                assert one.codes.items() - other.codes.items() == {("repeat", 1)}
        entries = len(chip.program(data).codes) if chip is SP0256 else 1  # an edit joins them into one
        assert len(rewritten) <= {"mea8000": 8, "sp0256": entries}.get(chip.name, 2)


def test_a_repeat_frame_is_written_out_only_while_its_filter_is_gone():
    vowel = {"energy": 9, "repeat": 0, "pitch": 40} | {f"k{stage}": 4 for stage in range(1, 11)}
    data = TI.table.pack([vowel, vowel, {"energy": 0}, vowel | {"repeat": 1}, vowel | {"repeat": 1}, {"energy": 15}])
    rows = edits.nudged(TI.editor, TI.editor.unpack(data), slice(0, 1), "energy", 1)
    assert [frame.kind for frame in TI.frames(TI.editor.pack(rows))][:5] == [
        "voiced",
        "voiced",
        "silent",
        "repeat",
        "repeat",
    ]
    frames = TI.frames(TI.editor.pack(edits.nudged(TI.editor, rows, slice(1, 2), "k7", 2)))
    assert [frame.codes.get("k7") for frame in frames[:5]] == [4, 6, None, 4, None]


def energies(rows):
    return [frame.codes["energy"] for frame in TI.frames(TI.editor.pack(rows))[:-1]]


def ti_rows(*codes):
    return TI.editor.unpack(TI.table.pack([{"energy": code, "repeat": 1, "pitch": 40} for code in (*codes, 15)]))


def test_a_pause_stays_silent_among_frames_that_are_made_louder():
    rows = ti_rows(3, 0, 13)
    assert energies(edits.nudged(TI.editor, rows, slice(0, 3), "energy", 4)) == [7, 0, 14]
    assert energies(edits.nudged(TI.editor, rows, slice(1, 2), "energy", 4)) == [3, 4, 13]


def test_a_frame_at_the_floor_waits_only_for_those_that_went_down_with_it():
    rows = edits.nudged(TI.editor, ti_rows(2, 12), slice(0, 2), "energy", -8)
    assert energies(edits.nudged(TI.editor, rows, slice(0, 2), "energy", 1)) == [0, 5]
    assert energies(edits.nudged(TI.editor, rows, slice(0, 1), "energy", 1)) == [1, 4]
    rows = edits.set_to(TI.editor, rows, slice(0, 2), "energy", 0)
    assert energies(edits.nudged(TI.editor, rows, slice(0, 2), "energy", 1)) == [1, 1]


def two_words(between):
    """Each has frames of every length, at 120 units. `between` is the frame that parts them."""
    vowel = {"fm1": 22, "fm2": 16, "fm3": 5, "bw1": 2, "bw2": 2, "bw3": 2, "bw4": 2, "ampl": 8, "pi": 0}
    word = [vowel | {"fd": code} for code in (2, 0, 3, 1, 3, 0, 3, 2)]
    return MEA.table.pack([word[0] | {"start_pitch": 60}, *word[1:], *(word[0] | each for each in between), *word])


def heard_hz(data, frames):
    start, stop = (round(8000 * MEA.frames(data)[number].start) for number in frames)
    samples = MEA.render(data)[start:stop].astype(float)
    return 8000 / max(range(40, 90), key=lambda lag: samples[lag:] @ samples[:-lag])


@pytest.mark.parametrize("between", [[], [{"pi": 16}] * 3, [{"ampl": 0}] * 2, [{"ampl": 0, "pi": 16}] * 2])
@pytest.mark.parametrize("edit", [(edits.nudged, 10), (edits.set_to, 160), (edits.drawn, [163.84] * 8)])
def test_one_word_of_an_mea8000_is_raised_evenly_and_the_next_keeps_its_pitch(between, edit):
    data = two_words(between)
    raised = MEA.editor.pack(edit[0](MEA.editor, MEA.editor.unpack(data), slice(0, 8), "pitch", edit[1]))
    pitches = [frame.pitch_hz for frame in MEA.frames(raised)]
    assert pitches[:8] == pytest.approx([163.84] * 8)
    assert pitches[-8:] == pytest.approx([122.88] * 8)
    assert heard_hz(raised, (0, 7)) == pytest.approx(163.84, abs=2)
    assert heard_hz(raised, (-7, -1)) == pytest.approx(122.88, abs=2)
    if between and "ampl" in between[0]:  # the glide hides in the silence
        assert raised[-32:] == data[-32:]


def test_an_mea8000s_pitch_stays_outside_a_raised_word(reference):
    phrases = [(MEA, path.read_bytes()) for path in sorted(reference.glob("peers/mea8000*/*.bin"))]
    inside = []
    for _, data, rows, selected, _ in trials([*phrases, own("mea8000")], 51):
        raised = MEA.editor.pack(edits.nudged(MEA.editor, rows, selected, "pitch", 4))
        for number, (old, new) in enumerate(zip(MEA.frames(data), MEA.frames(raised), strict=True)):
            if old.kind == "voiced" and selected.start <= number < selected.stop:
                inside.append(new.pitch_hz - old.pitch_hz)
            elif old.kind == "voiced":
                assert new.pitch_hz == old.pitch_hz
    assert np.isclose(inside, 16 * 1.024).mean() > 0.85


@pytest.mark.parametrize("edit", [edits.deleted, edits.flipped, edits.split, edits.merged])
def test_what_follows_an_mea8000s_glide_keeps_its_pitch(edit):
    data = two_words([{"pi": 3}] * 3)
    made = MEA.editor.pack(edit(MEA.editor, MEA.editor.unpack(data), slice(8, 11)))
    assert [frame.pitch_hz for frame in MEA.frames(made)[-8:]] == pytest.approx([156 * 1.024] * 8)
    assert made[4:36] == data[4:36]


def test_split_frames_of_an_mea8000_share_their_glide():
    rows = edits.split(MEA.editor, MEA.editor.unpack(two_words([{"pi": 15}])), slice(8, 9))
    assert [frame.codes["pi"] for frame in MEA.frames(MEA.editor.pack(rows))[7:11]] == [0, 15, 15, 0]


def test_an_mea8000_keeps_its_headers_and_its_dummy_frame():
    chip, data = MEA.configure({"ending": "dummy"}), 2 * two_words([])
    rows = edits.deleted(chip.editor, chip.editor.unpack(data), slice(16, 18))
    files = chip.read(chip.editor.pack(edits.deleted(chip.editor, rows, slice(29, 30))))[0]
    assert [len(file.rows) for file in files] == [16, 14]


@pytest.mark.parametrize("steps", [-12, 12])
def test_an_sp0256_keeps_its_length_at_another_pitch(steps):
    chip, data = own("sp0256")
    rows = chip.editor.unpack(data)
    made = chip.editor.pack(edits.nudged(chip.editor, rows, slice(0, len(rows)), "pr", steps))
    assert made != data
    assert chip.sample_count(made) == pytest.approx(chip.sample_count(data), rel=0.01)


@pytest.mark.parametrize(
    ("chip", "data", "without_second", "with_copy"),
    [
        (AL2, "1b 07 03 ff ff 2d 03 ff", "1b 03 ff ff 2d 03 ff", "1b 07 03 03 ff ff 2d 03 ff"),
        (AL2, "5b 47 c3 2d 03", "5b c3 2d 03", "5b 47 c3 03 2d 03"),
        (AL2.configure({"layout": "lord"}), "05 06 07 40 ff", "05 07 40 ff", "05 06 07 07 40 ff"),
        (SSI.configure({"layout": "phonemes"}), "2c 0a 00 ff 20 00 ff", "2c 00 ff 20 00 ff", "2c 0a 00 00 ff 20 00 ff"),
    ],
)
def test_end_marks_and_high_bits_stay(chip, data, without_second, with_copy):
    editor, rows = chip.editor, chip.editor.unpack(bytes.fromhex(data))
    assert editor.pack(edits.deleted(editor, rows, slice(1, 2))).hex(" ") == without_second
    assert editor.pack(edits.inserted(editor, rows, slice(2, 3), None)).hex(" ") == with_copy


@pytest.mark.parametrize("name", [name for name in OWN if name.startswith(("ssi263", "sp0256-al2"))])
def test_an_empty_phrase_takes_phonemes_from_the_palette(name):
    chip = find_chip(OWN[name][0]).configure(OWN[name][1])
    data = edits.empty(chip.editor)
    assert {frame.kind for frame in chip.frames(data)} <= {"silent", "pause"}
    made = chip.editor.pack(edits.inserted(chip.editor, chip.editor.unpack(data), slice(0, 1), 10))
    assert chip.frames(made)[1].name == chip.editor.controls[0].names[10]
    assert not chip.faults(data) + chip.faults(made)


@pytest.mark.parametrize(
    ("edit", "selected", "arguments", "message"),
    [
        (edits.deleted, slice(0, 2), (), "at least one frame"),
        (edits.split, slice(1, 3), (), "Select some frames"),
        (edits.merged, slice(0, 1), (), "two or more"),
        (edits.stretched, slice(0, 1), (0.5,), "any shorter"),
        (edits.inserted, slice(0, 1), (3,), "no palette"),
        (edits.set_to, slice(0, 1), ("energy", 15), "0 to 14"),
        (edits.nudged, slice(0, 1), ("colour", 1), "no 'colour'"),
        (edits.drawn, slice(0, 2), ("pitch", [100]), "one number for each"),
        (edits.drawn, slice(0, 1), ("pitch", [float("nan")]), "one number for each"),
    ],
)
def test_an_edit_that_cannot_be_made_says_why(edit, selected, arguments, message):
    with pytest.raises(OptionError, match=message):
        edit(TI.editor, ti_rows(5, 5), selected, *arguments)
