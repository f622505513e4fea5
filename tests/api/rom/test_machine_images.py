"""A BBC Micro's several PHROMs, and an Odyssey 2's cartridge."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import soundfile
from rom_support import changed_offsets, vocabulary
from support import EXAMPLE

import chiptalk
from chiptalk import BudgetError, InputError, Rom, Speech

pytestmark = pytest.mark.filterwarnings("ignore::chiptalk.ChiptalkWarning")

STREAMS = EXAMPLE.with_name("streams")
PHROM = 16384
TI_WORDS = [(STREAMS / f"{chip}-speech.bin").read_bytes() for chip in ("tms5220", "talkie")]
MICROCODE = [(STREAMS / f"sp0256-{kind}.bin").read_bytes() for kind in ("speech", "random")]


def words(count, top='machine = "bbc-micro"', phrases=TI_WORDS):
    return vocabulary(".", top, {f"w{at}": f'hex = "{phrases[at % 2].hex()}"' for at in range(count)})


def said_by_the_mos(image, channel, word):
    """SOUND channel,word,0,0 as MOS 1.20 does it: read the pointer at twice the word's number, and speak from there."""
    chip = chiptalk.device("tms5220", rom=image, model="mame")

    def load(address):
        address = address & 0x3FFF | (channel & 15) << 14
        for shift in range(0, 20, 4):
            chip.write(0, 0x40 | address >> shift & 15)

    load(2 * word)
    pointer = []
    for _ in range(2):
        chip.write(0, 0x10)
        pointer.append(int(f"{chip.read(0):08b}"[::-1], 2))  # it reverses the bits
    load(pointer[0] | pointer[1] << 8)
    chip.write(0, 0x50)
    return chip.run(4 * 640_000)


def test_a_vocabulary_spills_and_the_mos_finds_each_word(run):
    report = run("rom build -o s.bin --symbol-file s.json", words(60)).stdout
    assert "SOUND -3,word,0,0 speaks from PHROM 13" in report
    image, symbols = Path("s.bin").read_bytes(), json.loads(Path("s.json").read_bytes())["phrases"]
    assert [each["phrom"] for each in symbols] == [15] * 28 + [14] * 28 + [13] * 4
    assert [each["number"] for each in symbols] == [*range(127, 155), *range(127, 155), *range(127, 131)]
    for at, each in enumerate(symbols):
        assert image.startswith(TI_WORDS[at % 2], (15 - each["phrom"]) * PHROM + each["offset"])
        assert [str(each["phrom"]), str(each["number"]), each["name"]] in [x.split()[1:4] for x in report.splitlines()]
    for at in (0, 27, 28, 59):
        heard = said_by_the_mos(image, symbols[at]["phrom"] - 16, symbols[at]["number"])
        assert Speech(TI_WORDS[at % 2], "tms5220", model="mame").render().samples.tobytes() in heard.tobytes()


def test_the_phroms_read_back_together_and_alone(run):
    run("rom build -o s.bin --split 16384", words(40))
    listing = json.loads(run("rom list s-1.bin s-2.bin --machine bbc-micro --json").stdout)
    assert (listing["index"], listing["faults"]) == ("acorn", [])
    assert [(each["name"], each["hex"]) for each in listing["phrases"]] == [
        (f"W{at}", TI_WORDS[at % 2].hex()) for at in range(40)
    ]
    assert [listing["phrases"][28][key] for key in ("number", "phrom", "word")] == [10127, 14, 127]
    assert [each.name for each in chiptalk.load("s-2.bin", machine="bbc-micro")] == [f"W{at}" for at in range(28, 40)]


def test_a_word_is_replaced_within_its_own_phrom(run):
    rom = chiptalk.build_rom(words(40, 'machine = "bbc-micro"\npad_to = 32768'))
    longer = Speech((STREAMS / "tms5220-random.bin").read_bytes(), "tms5220")
    changed = rom.replaced("w30", longer)
    assert min(changed_offsets(rom.data, changed.data)) >= PHROM
    assert (changed.phrases[10129].data, changed.phrases[10129].name, changed.faults) == (longer.data, "W30", [])
    assert changed.phrom_words[10129] == (14, 129)
    with pytest.raises(BudgetError):  # the first is full, and the room in the second is of no use to it
        rom.replaced("w3", longer)


def test_a_budget_holds_it_to_one_phrom_and_there_are_only_sixteen(run):
    assert "the budget is 16384" in run("rom build -o s.bin --max-bytes 16384", words(40), status=1).stderr
    assert "more than the 262144" in run("rom build -o s.bin", words(456), status=1).stderr


@pytest.mark.parametrize("suffix", ["h", "asm", "a99", "bas", "py", "json"])
def test_a_symbol_file_has_the_phrom_and_is_known_as_ours(run, suffix):
    for count in (2, 30):
        run(f"rom build -o s.bin --symbol-file s.{suffix}", words(count))
    assert "14" in Path(f"s.{suffix}").read_text().rstrip("]} \n").splitlines()[-1]


# The Odyssey 2.


def in_memory(cartridge, code):
    """An image from 0x1000 up, whose entry 0 is SETPAGE 8 and a JMP to the code's place at 0x8000."""
    return bytes([0x01, 0xE0, int(f"{2 * code:08b}"[::-1], 2)]).ljust(0x7000, b"\0") + cartridge


def test_a_cartridge_plays_at_0x8000_in_mame(run, reference, program):
    program("mame")
    rom = chiptalk.build_rom(words(14, 'machine = "odyssey2"', MICROCODE))
    assert rom.offsets[12] > 0x2000
    Path("memory.bin").write_bytes(in_memory(rom.data, 12))
    Path("codes.bin").write_bytes(bytes(1))
    subprocess.run([sys.executable, reference / "tools/mame-sp0256", "memory.bin", "codes.bin", "a.wav"], check=True)
    wanted = Speech(MICROCODE[0], "sp0256").render().samples
    np.testing.assert_array_equal(soundfile.read("a.wav", dtype="int16")[0][: len(wanted)], wanted)


@pytest.mark.parametrize(
    ("top", "index"), [('machine = "odyssey2"', "odyssey2"), ('machine = "odyssey2"\nindex = "sp0256"', "sp0256")]
)
def test_an_image_for_either_address_is_read_played_and_changed(run, top, index):
    image = chiptalk.build_rom(words(40, f"{top}\npad_to = 32768", MICROCODE)).data
    rom = Rom(image, machine="odyssey2")
    assert (rom.index, rom.faults, len(rom.phrases)) == (index, [], 40)
    sounds = [Speech(data, "sp0256").render().samples.tolist() for data in MICROCODE]
    assert [rom.phrases[code].render().samples.tolist() for code in (0, 1, 38, 39)] == 2 * sounds
    both = Speech(bytes([38, 0]), "sp0256", rom=image)
    assert not {"empty-memory", "loop"} & {fault.kind for fault in both.faults()}
    assert len(both.render().samples) == 2 * len(sounds[0])
    changed = Rom(rom.replaced(21, Speech(MICROCODE[0], "sp0256")).data, machine="odyssey2")
    assert (changed.index, changed.phrases[21].data) == (index, rom.phrases[0].data)


def test_the_console_has_96_codes(run):
    with pytest.raises(InputError, match="96 phrases"):
        chiptalk.build_rom(words(97, 'machine = "odyssey2"', MICROCODE))
