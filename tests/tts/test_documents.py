"""Documents that are given where plain text is wanted."""

import io
import zipfile

import pytest

from chiptalk import InputError
from chiptalk.tts.text.documents import read_plain_text


def archive(name, content="words"):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as members:
        members.writestr(name, content)
    return file.getvalue()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (rb"{\rtf1\ansi Hello\par}", r"\(RTF\).*save it as plain text"),
        (b"%PDF-1.4\n1 0 obj", "PDF.*pdftotext"),
        (archive("word/document.xml"), "DOCX"),
        (archive("mimetype", "application/vnd.oasis.opendocument.text"), "ODT"),
        (archive("xl/workbook.xml"), "XLSX.*CSV"),
        (bytes.fromhex("d0cf11e0a1b11ae1") + bytes(100), "DOC or XLS"),
        (b"<!-- saved from a browser -->\r\n<!DOCTYPE HTML>\r\n<p>Hello", "HTML"),
        ("<html><body>Hello</body></html>".encode("utf-16"), "HTML"),
        (b'<?xml version="1.0"?>\n<speak>Hello</speak>', "SSML"),
        (b"% mine\n\\documentclass{article}", "LaTeX"),
        (b"1\r\n00:00:01,000 --> 00:00:02,000\r\nHello", "subtitles"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_document_is_named_whatever_its_file_is_called(tmp_path, content, message):
    (tmp_path / "words.txt").write_bytes(content)
    with pytest.raises(InputError, match=message):
        read_plain_text(tmp_path / "words.txt")


@pytest.mark.parametrize("text", ["{HH AH0 L OW1}", "A page starts with <html>.", "1\n2\n3", "<b>Go</b>", "% full"])
def test_text_that_is_only_like_a_document_is_read(tmp_path, text):
    (tmp_path / "words.rtf").write_text(text)
    assert read_plain_text(tmp_path / "words.rtf") == text
