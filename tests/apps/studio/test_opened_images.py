"""A ROM image that is opened in the studio, by the page's requests: how it is found, kept and patched."""

import struct
from itertools import accumulate

import pytest
from studio_support import IMAGES, TEXTS, RefusedError, Tab, datas, image_for, started, vocabulary
from support import random_bytes

import chiptalk
from chiptalk.api.selection import Selection


def test_a_games_rom_is_found_among_its_code(session):
    phrases = [chiptalk.say(text, effort="fast").data for text in TEXTS]
    tab = started(session, None, "sp0256", "intellivision")
    tab.drop("game.bin", image := random_bytes(1, 3000) + b"\xff" * 40 + b"".join(phrases) + b"\xff" * 500)
    assert (datas(tab.speeches), tab.export("image")) == (phrases, image)


@pytest.mark.parametrize(("chip", "top"), IMAGES)
@pytest.mark.parametrize("is_dropped", [False, True])
@pytest.mark.filterwarnings("ignore::chiptalk.ChiptalkWarning")
def test_an_opened_image_comes_back_as_an_image(session, tmp_path, chip, top, is_dropped):
    path = image_for(tmp_path, chip, top)
    tab = started(session, None, "sp0256", "intellivision") if is_dropped else started(session, path, chip)
    if is_dropped:
        tab.drop(path.name, path.read_bytes())
    old = chiptalk.Rom(path.read_bytes(), tab.view["target"]["chip"])
    assert (tab.view["formats"][0]["name"], tab.export("image")) == ("image", old.data)
    assert [each["number"] for each in tab.view["phrases"]] == list(old.phrases)
    assert len(old.phrases) == len(TEXTS)
    tab.show(tab.view["phrases"][1]["name"])
    tab.do("replace", text="Very well done")
    tab.do("move", places=1)
    assert tab.export("image") == old.replaced(tab.view["phrase"]["number"], tab.speech).data != old.data


@pytest.mark.filterwarnings("ignore::chiptalk.ChiptalkWarning")
def test_a_scanned_image_needs_the_start_and_the_room(tab):
    first, second = (chiptalk.say(text, "tms5220", effort="fast").data for text in TEXTS[:2])
    image = b"\xff" * 40 + first + second + b"\x12\x34" * 20
    tab.drop("a.bin", image)
    assert datas(tab.speeches) == [first, second]
    tab.do("say", text="Try harder now")
    tab.do("place", number=1)
    assert "Enter the true start in Starts at (the guess is 0x28)" in tab.view["size"]["problem"]
    tab.do("start", offset="0x28")
    with pytest.raises(RefusedError, match="bytes short") as refusal:
        tab.export("image")
    assert "--" not in str(refusal.value)
    tab.do("fit")
    assert tab.export("image") == b"\xff" * 40 + tab.speech.data.ljust(len(first), b"\xff") + image[40 + len(first) :]
    assert "Left out, for lack of a number in the image: a_1" in tab.notes


@pytest.fixture
def with_an_image(session, tmp_path):
    """Its second phrase has given way to a new one."""
    tab = started(session)
    tab.drop("game.rom", image := image_for(tmp_path, "tms5220", "").read_bytes())
    tab.do("say", text="No")
    tab.do("place", number=2)
    return tab, image


@pytest.mark.filterwarnings("ignore::chiptalk.ChiptalkWarning")
def test_an_images_machine_can_be_chosen_after_its_phrases_are_changed(with_an_image):
    tab, image = with_an_image
    tab.show("game_1")
    tab.do("nudge", first=3, last=6, control="pitch", steps=2)
    edited = tab.speech.data
    tab.aim(machine="ti99", answers={"data": "keep"})
    patched, old = chiptalk.Rom(tab.export("image"), "tms5200"), chiptalk.Rom(image, "tms5200")
    assert datas(patched.phrases) == [edited, tab.speeches["no"].data, old.phrases[3].data]


def test_an_image_is_put_aside_while_its_phrases_are_converted(with_an_image):
    tab, _ = with_an_image
    patched = tab.export("image")
    tab.aim(machine="ti99", answers={"data": "convert"})
    assert (tab.view["image"], "Export now builds a new image" in tab.notes) == (None, True)
    tab.aim("tms5220")
    assert tab.export("image") == patched


def test_an_image_that_is_dropped_again_keeps_the_users_numbers(with_an_image):
    tab, image = with_an_image
    tab.drop("game.rom", image)
    assert [each["number"] for each in tab.view["phrases"]] == [1, None, 3, 2]


def test_a_reading_that_finds_no_speech_leaves_the_project_whole(session, tmp_path):
    (tmp_path / "a.toml").write_text(
        vocabulary('machine = "intellivision"\neffort = "fast"', a="Game over", b="Well done")
    )
    tab = started(session)
    tab.drop("game.rom", image := chiptalk.build_rom(tmp_path / "a.toml").data)
    with pytest.raises(RefusedError, match="There is no speech in game"):
        tab.aim(machine="odyssey2", answers={"data": "keep"})
    assert Tab(session).export("image") == image


def test_an_images_chip_is_told_by_its_phrases_and_not_by_its_index(session, tmp_path):
    (tmp_path / "a.toml").write_text(vocabulary('chip = "al2"\npad_to = 256', a=TEXTS[0], b=TEXTS[1], c=TEXTS[2]))
    rom = chiptalk.build_rom(tmp_path / "a.toml")
    tab = started(session)
    tab.drop("game.rom", rom.data)
    assert (tab.view["target"]["chip"], datas(tab.speeches)) == ("sp0256-al2", datas(rom.phrases))


@pytest.fixture
def two_tables(tmp_path):
    """A game's ROM. The table at 0x40 is found without help, and the one at 0x80 has only the last two phrases."""
    phrases = [chiptalk.say(text, effort="fast").data for text in (*TEXTS, "Try again", "Good bye")]
    starts = list(accumulate(map(len, phrases), initial=0x8100))[:-1]
    image = struct.pack("<64x5H54x2H124x", *starts, *starts[3:]) + b"".join(phrases)
    (tmp_path / "game.rom").write_bytes(image.ljust(2048, b"\xff"))
    return tmp_path / "game.rom"


def with_the_second_table(tab):
    tab.do("image", index=None, table="0x80", base="0x8000", free="")
    tab.do("say", text="No")
    tab.do("place", number=1)
    return tab.export("image")


@pytest.mark.parametrize("is_dropped", [False, True])
@pytest.mark.filterwarnings("ignore::chiptalk.ChiptalkWarning")
def test_a_changed_image_is_read_by_the_table_that_the_user_named(session, two_tables, is_dropped):
    patched = with_the_second_table(tab := started(session, two_tables, "tms5220"))
    two_tables.write_bytes(b"!" + two_tables.read_bytes()[1:])
    if is_dropped:
        tab.drop("game.rom", two_tables.read_bytes())
    else:
        tab = started(session, two_tables, "tms5220")
    assert (tab.view["image"]["table"], tab.export("image")) == ("0x80", b"!" + patched[1:])


@pytest.mark.filterwarnings("ignore::chiptalk.ChiptalkWarning")
def test_a_phrase_loses_its_number_when_the_command_names_another_table(session, two_tables):
    with_the_second_table(started(session, two_tables, "tms5220"))
    tab = started(session, two_tables, "tms5220", layout=Selection(table="0x40", base="0x8000"))
    assert "kept, with no number yet: no" in tab.notes
    assert tab.export("image") == two_tables.read_bytes()


def test_another_chips_image_of_the_same_name_is_read_afresh(session, tmp_path):
    tab = started(session)
    for chip in ("tms5220", "mea8000"):
        tab.drop("game.rom", image := image_for(tmp_path, chip, "").read_bytes())
        assert (tab.view["target"]["chip"], len(tab.speeches), tab.export("image")) == (chip, len(TEXTS), image)


def image_of_words(folder, top, *words):
    (folder / "a.toml").write_text(vocabulary(f'effort = "fast"\n{top}', **{word: word for word in words}))
    (folder / "game.rom").write_bytes(chiptalk.build_rom(folder / "a.toml").data)
    return folder / "game.rom"


def words_in(image, chip):
    return {speech.name: speech.data for speech in chiptalk.Rom(image, chip).phrases.values()}


@pytest.mark.parametrize("index", ["ti99", "acorn"])
@pytest.mark.filterwarnings("ignore::chiptalk.ChiptalkWarning")
def test_an_edit_follows_its_word_when_the_images_numbers_change(session, tmp_path, index):
    top = f'chip = "tms5220"\nindex = "{index}"'
    tab = started(session, image_of_words(tmp_path, top, "bee", "cat", "dog"))
    tab.show(dog := tab.view["phrases"][2]["name"])
    tab.do("delete", first=3, last=6)
    edited = tab.speech.data
    for words in (("ant", "bee", "cat", "dog"), ("cat", "dog")):
        tab.drop("game.rom", image := image_of_words(tmp_path, top, *words).read_bytes())
        assert words_in(tab.export("image"), "tms5220") == words_in(image, "tms5220") | {dog: edited}


@pytest.mark.filterwarnings("ignore::chiptalk.ChiptalkWarning")
def test_an_edit_keeps_its_place_when_the_image_grows(session, tmp_path):
    top = 'machine = "ti99"\nindex = "vm61002"'
    tab = started(session, image_of_words(tmp_path, top, "bee", "cat"), "tms5200", "ti99")
    tab.show("game_1")
    tab.do("delete", first=3, last=6)
    edited = tab.speech.data
    tab.drop("game.rom", image_of_words(tmp_path, top, "bee", "cat", "dog").read_bytes())
    first, *others = datas(chiptalk.Rom(tab.export("image"), "tms5200").phrases)
    assert (first, len(others)) == (edited, 2)


@pytest.mark.parametrize(
    ("chip", "options"),
    [
        ("tms5220", {"chip": "tms5200", "machine": "ti99"}),
        ("tms5220", {"clock": 800_000}),
        ("mea8000", {"chip": "mea8000", "machine": "thomson-to"}),
    ],
)
@pytest.mark.filterwarnings("ignore::chiptalk.ChiptalkWarning")
def test_naming_an_images_true_chip_at_the_next_start_converts_nothing(session, tmp_path, chip, options):
    tab = started(session, path := image_for(tmp_path, chip, ""))
    tab.do("delete", first=3, last=6)
    patched = tab.export("image")
    assert started(session, path, **options).export("image") == patched


def test_an_image_that_is_dropped_after_a_conversion_comes_back_untouched(session, tmp_path):
    tab = started(session, path := image_for(tmp_path, "tms5220", ""))
    tab.do("unpatch")
    tab.aim("tms5200", answers={"data": "convert"})
    tab.drop("game.rom", path.read_bytes())
    assert tab.export("image") == path.read_bytes()


@pytest.mark.filterwarnings("ignore::chiptalk.ChiptalkWarning")
def test_the_users_table_outlasts_a_command_that_names_only_the_chip(session, two_tables):
    patched = with_the_second_table(started(session, two_tables, "tms5220"))
    assert started(session, two_tables, "tms5220", clock=640_000).export("image") == patched
