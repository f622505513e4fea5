"""Bytes become text in the encodings that people save, and raw speech data stays raw."""

import random

import pytest

from chiptalk.formats.reading import read_content
from chiptalk.support.plain_text import as_text

WESTERN = ["café", "Déjà vu", "It costs £5", "€1.234,56", "I don\u2019t know", "20°C", "½ mile", "Grüße aus Köln"]
JAPANESE = ["さくら", "ドレミ", "さ く ら", "かえるのうたが"]


@pytest.mark.parametrize(
    ("text", "encoding"),
    [(text, encoding) for text in WESTERN for encoding in ("cp1252", "utf-8", "utf-8-sig", "utf-16", "utf-32")]
    + [(text, encoding) for text in JAPANESE for encoding in ("shift_jis", "utf-8", "utf-16")]
    + [(text, encoding) for text in ("hello world", "HH1 EH LL\n") for encoding in ("utf-16-le", "utf-16-be")]
    + [("a +AGE- b ~{ab~}", "ascii"), ("", "ascii")],
)
def test_short_texts(text, encoding):
    assert as_text(text.encode(encoding)) == text


@pytest.mark.parametrize("content", [b"1,2\r\n" + b"\x1a" * 100, b"1,2\r" + bytes(100), b"\x1b[1m1,\x1b[0m2\n"])
def test_padding_and_colours_are_not_part_of_the_text(content):
    assert as_text(content) == "1,2\n"


def test_an_accent_at_the_end_of_a_long_file():
    text = "0x01, 0x02,\n" * 30_000 + "// café"
    assert as_text(text.encode()) == text


@pytest.mark.parametrize("name", ["a.c", "a"])
@pytest.mark.parametrize(
    ("comment", "encoding"),
    [("Grüße", "cp437"), ("═" * 60, "cp437"), ("à Paris", "mac_roman"), ("Привет " * 9, "cp1251"), ("你好", "gbk")],
)
def test_a_comment_in_any_code_page_leaves_the_data_as_it_is(name, comment, encoding):
    content = f"/* {comment}*/\nbyte a[] = {{1, 2, 3, 4}};".encode(encoding)
    assert read_content(content, name, None, None, {})[0].data == b"\1\2\3\4"


@pytest.mark.parametrize("alphabet", [range(256), range(64), b"\x80\x08\x88", b"\x80\x88", b"\xaa\x55\xa5\xb5", b"\0"])
def test_raw_data_with_an_unknown_suffix_stays_raw(alphabet):
    generator = random.Random(1)
    for size in [24, 40, 200, 5000] * 10:
        content = bytes(generator.choices(alphabet, k=size))
        assert read_content(content, "speech.xyz", None, None, {})[0].data == content
