"""What is written for the 6502 and Z80 machines: source, programs, discs and tapes, and what is refused."""

import json
import re
from pathlib import Path

import pytest
from assemblers import ASSEMBLED, assemble, assembled_players, from_beebasm
from eight_bit_media import code_on
from eight_bit_support import MACHINES_6502, MACHINES_Z80, ORIGINS, THREE, spoken, written
from support import AWKWARD_NAMES, WORD, mirrored

import chiptalk
from chiptalk.api.speech import renamed

MEDIA = [("bbc-micro", "ssd"), ("echo2", "dsk"), ("mockingboard", "po"), ("ssa1", "dsk"), ("harvey", "tap")]
ROOMS = {
    "bbc-micro": 25_344,
    "echo2": 36_349,
    "mockingboard": 36_349,
    "ssa1": 26_236,
    "harvey": 32_256,
    "rc2014": 31_744,
}
SPELLINGS = [
    *((machine, "6502", tool) for machine in MACHINES_6502[:3] for tool in ("64tass", "cl65")),
    *((machine, "acme", "acme") for machine in MACHINES_6502[:3]),
    *((machine, "beebasm", "64tass") for machine in MACHINES_6502[:3]),
    *((machine, "z80", tool) for machine in MACHINES_Z80 for tool in ("pasmo", "z80asm")),
]


def of_size(size, machine):
    """Silence of about so many bytes, and no more."""
    if machine == "mockingboard":
        return [chiptalk.Speech(b"\xe8\x50\xa8\x50\xc0" * (size // 5), "ssi263", layout="reversed")]
    if machine in MACHINES_6502:
        return [chiptalk.Speech(bytes(size - 1) + b"\x0f", "tms5220")]
    return [chiptalk.Speech(bytes(number % 5 for number in range(size)), "sp0256-al2")]


def test_the_shipped_machine_code_is_what_the_sources_assemble_to(program):
    program("64tass"), program("pasmo")
    assert json.loads(ASSEMBLED.read_bytes()) == assembled_players(), "Run tests/helpers/assemblers.py."


@pytest.mark.parametrize(("machine", "format", "assembler"), SPELLINGS)
def test_a_player_assembles_to_the_program_whatever_its_phrases_are_called(program, machine, format, assembler):
    program(assembler)
    speeches = [renamed(spoken(THREE, machine)[0], name) for name in [*AWKWARD_NAMES, "speech_table", "start"]]
    source = written(speeches, machine, format, player=True).decode()
    code = assemble(assembler, from_beebasm(source) if format == "beebasm" else source, ORIGINS[machine])
    content = written(speeches, machine, "program")
    assert code == (content[-len(code) - 1 : -1] if machine == "currah" else content)


@pytest.mark.parametrize(("machine", "format"), sorted({spelling[:2] for spelling in SPELLINGS}))
def test_a_player_reads_back_as_its_phrases(tmp_path, machine, format):
    speeches = spoken(THREE, machine)
    (tmp_path / "player.asm").write_bytes(written(speeches, machine, format, player=True))
    read = chiptalk.load(tmp_path / "player.asm")
    assert [each.name for each in read] == ["sp_red", "sp_game_over", "sp_two_fishes"]
    for got, speech in zip(read, speeches, strict=True):
        assert (got.chip, got.settings, got.frames()) == (speech.chip, speech.settings, speech.frames())


@pytest.mark.parametrize(("machine", "format"), MEDIA)
@pytest.mark.parametrize("is_full", [False, True])
def test_an_outside_tool_finds_the_program_on_the_disc_or_tape(tmp_path, program, machine, format, is_full):
    speeches = of_size(ROOMS[machine] - 250, machine) if is_full else spoken(THREE, machine)
    found = code_on(written(speeches, machine, format), machine, format, tmp_path, program)
    assert found == (written(speeches, machine, "program"), ORIGINS[machine])


def test_a_prodos_disc_has_no_dates():
    disc = written(spoken(THREE, "echo2"), "echo2", "po")
    volume, file = disc[1028:1067], disc[1067:1106]
    assert volume[24:28] == file[24:28] == file[33:37] == bytes(4)


@pytest.mark.parametrize("machine", ["bbc-micro", "echo2", "ssa1", "harvey", "rc2014"])
def test_memory_may_be_filled_to_its_last_byte_and_no_further(machine):
    room = ROOMS[machine]
    spare = room - len(written(of_size(100, machine), machine, "program"))
    assert len(written(of_size(100 + spare, machine), machine, "program")) == room
    with pytest.raises(chiptalk.OptionError, match=f"take {room + 1:,} bytes.* room for {room:,}"):
        written(of_size(101 + spare, machine), machine, "program")


def test_too_many_phrases_are_refused_with_their_number():
    with pytest.raises(chiptalk.OptionError, match=r"256 phrases.* takes 255"):
        written(of_size(2, "ssa1") * 256, "ssa1", "z80", player=True)


@pytest.mark.parametrize(
    ("machine", "data", "chip", "settings", "reason"),
    [
        ("bbc-micro", WORD, "tms5220", {"rate": 10_000}, "wrong pitch or speed"),
        ("bbc-micro", WORD, "tms5200", {}, "wrong pitch or speed"),
        ("echo2", WORD, "tms5220c", {"frame_rate": 2}, "wrong pitch or speed"),
        ("echo2", WORD, "tms5100", {}, "as it is"),
        ("echo2", b"", "tms5220", {}, "no speech"),
        ("mockingboard", b"\x2c\x00", "ssi263", {"layout": "phonemes", "div2": True}, "wrong pitch or speed"),
        ("mockingboard", b"\xff", "ssi263", {}, "no speech"),
        ("harvey", b"\xff", "sp0256-al2", {}, "no speech"),
    ],
)
def test_data_that_the_board_would_play_wrongly_is_refused(machine, data, chip, settings, reason):
    with pytest.raises(chiptalk.ChiptalkError, match=reason):
        written([chiptalk.Speech(data, chip, **settings)], machine, "program")


def test_data_that_seems_to_be_in_the_other_order_is_refused():
    backwards = chiptalk.Speech(mirrored(spoken(THREE, "echo2")[2].data), "tms5220")
    with pytest.raises(chiptalk.InputError, match="--bit-order reversed"):
        written([backwards], "echo2", "dsk")


def test_two_modes_cannot_share_a_mockingboards_player():
    speeches = [chiptalk.Speech(b"\x2c\x00", "ssi263", layout="phonemes", mode=mode) for mode in (2, 3)]
    with pytest.raises(chiptalk.OptionError, match="one mode"):
        written(speeches, "mockingboard", "program")


@pytest.mark.parametrize(("machine", "suffix"), [*MEDIA, ("bbc-micro", "s"), ("currah", "asm")])
def test_our_own_file_is_replaced_until_somebody_changes_it(tmp_path, machine, suffix):
    path, (first, second, _) = tmp_path / f"speech.{suffix}", spoken(THREE, machine)
    options = {"machine": machine, "player": suffix in ("s", "asm")}
    first.save(path, **options)
    ours = path.read_bytes()
    second.save(path, **options)
    assert path.read_bytes() != ours
    for theirs in (ours[:300] + b"?" + ours[301:], ours + b"!", re.sub(rb"chiptalk-check", b"x" * 14, ours)):
        path.write_bytes(theirs)
        for attempt in (options, {"machine": machine, "format": "program"}, {"format": "bin"}):
            with pytest.raises(chiptalk.OutputError, match="--force"):
                first.save(path, **attempt)
        assert path.read_bytes() == theirs
    first.save(path, force=True, **options)
    assert path.read_bytes() == ours


@pytest.mark.parametrize(("machine", "format"), [*MEDIA[:-1], ("currah", "tap"), ("cheetah", "tap")])
def test_a_disc_or_tape_is_not_read_as_speech(run, machine, format):
    Path(f"speech.{format}").write_bytes(written(spoken(THREE, machine), machine, format))
    refusal = run(f"decode speech.{format} --machine {machine} -o out.wav", status=1).output
    assert re.search("is (a|an Amstrad or Spectrum) (disk|tape)|blocks of code", refusal)


def test_a_vocabulary_becomes_a_tape_and_a_player(run):
    Path("game.toml").write_text('[[phrase]]\ntext = "red"\n[[phrase]]\ntext = "green"\n')
    run("rom build game.toml --machine harvey:191 --player -o game.tap -o game.asm")
    assert "speech_port: equ 0BFh" in Path("game.asm").read_text()
    assert all(speech.data in Path("game.tap").read_bytes() for speech in chiptalk.load("game.asm"))


def test_rom_build_prints_the_players_own_numbers(run):
    Path("game.toml").write_text('machine = "rc2014"\n[[phrase]]\ntext = "red"\n[[phrase]]\ntext = "green"\n')
    alone = run("rom build game.toml --player -o game.asm").stdout
    numbers = re.findall(r"say_(\w+): equ (\d+)", Path("game.asm").read_text())
    assert [(name, number) for number, name in re.findall(r"(\d+) +(red|green)", alone)] == numbers
    assert (len(numbers), "offset" in alone) == (2, False)
    assert re.search(r"2 +1 +green +0x", run("rom build game.toml --player -o game.asm -o game.bin").stdout)
    assert "from 0" in run("rom build game.toml --player -o game.asm --symbol-file names.asm", status=1).stderr
