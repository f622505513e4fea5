"""`chiptalk studio` opens an image as --index, --table and --base say."""

import json
from struct import pack
from urllib.parse import urlsplit
from urllib.request import urlopen

from rom_support import NUMBERS, filler, game, word
from studio_support import running_studio


def opened_phrases(folder, image, options):
    folder.mkdir(exist_ok=True)
    (folder / "game.bin").write_bytes(image)
    with running_studio(folder / "work", folder / "game.bin", "--chip", "tms5220", *options.split()) as address:
        parts = urlsplit(address)
        with urlopen(f"http://{parts.netloc}/api/export?format=json&{parts.query}") as answer:
            return [bytes(numbers) for numbers in json.load(answer).values()]


def row(start, stop):
    return pack("<HH", start, stop)


def test_a_table_that_is_too_small_to_be_found(tmp_path):
    listed, unlisted = word("one").data, word("the game is over").data
    image = game([listed], row)[0] + unlisted + filler(5, 100)
    assert unlisted in opened_phrases(tmp_path, image, "")
    assert opened_phrases(tmp_path / "again", image, "--table 0x42BC --base 0x4000") == [listed]


def test_a_scan_in_place_of_the_table(tmp_path):
    listed, unlisted = [word(text).data for text in NUMBERS[:5]], word("the game is over").data
    image = game(listed, row)[0] + unlisted + filler(5, 100)
    assert opened_phrases(tmp_path, image, "") == listed
    assert unlisted in opened_phrases(tmp_path / "again", image, "--index none")
