"""A file of text to say. A document in another format is named, since its markup would be read aloud."""

import re
from typing import NamedTuple

from chiptalk.support.errors import InputError
from chiptalk.support.files import PathLike, label_of, read_bytes
from chiptalk.support.plain_text import LARGEST_TEXT_FILE, as_text


class Format(NamedTuple):
    name: str
    signature: str  # a pattern for the start of the file
    way_forward: str


def _by_pandoc(reader: str) -> str:
    return f"Save it as plain text, or run: pandoc -f {reader} -t plain --wrap=none FILE -o text.txt"


SAVE_AS_TEXT = "Open it in the program that made it, and save or export it as plain text."
ZIP = r"PK\x03\x04.*?"  # the names of an archive's members are not compressed
XML_PROLOGUE = r"\s*+(?:<\?xml[^>]*+>\s*+)?(?:<!--.{0,2000}?-->\s*+){0,9}+"
BINARY_FORMATS = (
    Format("a PDF document", r"%PDF-\d", "Copy its words into a text file, or run: pdftotext FILE text.txt"),
    Format("a Word document (DOCX)", ZIP + r"word/document\d?\.xml", _by_pandoc("docx")),
    Format("an OpenDocument text (ODT)", ZIP + r"application/vnd\.oasis\.opendocument\.text", _by_pandoc("odt")),
    Format("an EPUB book", ZIP + r"application/epub\+zip", _by_pandoc("epub")),
    Format("a spreadsheet (XLSX or ODS)", ZIP + r"(?:xl/workbook|opendocument\.spreadsheet)", "Save it as CSV."),
    Format("a PowerPoint presentation (PPTX)", ZIP + r"ppt/presentation\.xml", "Copy its words into a text file."),
    Format("an Apple Pages document", ZIP + r"Index/Document\.iwa", SAVE_AS_TEXT),
    Format("a Microsoft Office document (DOC or XLS)", r"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", SAVE_AS_TEXT),
)
TEXT_FORMATS = (
    Format(
        "a Rich Text document (RTF)",
        r"\s*\{\\rtf",
        "Open it in a word processor, and save it as plain text. In TextEdit, choose Format > Make Plain Text.",
    ),
    Format(
        "a web page (HTML)",
        XML_PROLOGUE + r"(?i:<(?:!doctype\s+html|html|head|body|meta|title)[\s>])",
        _by_pandoc("html"),
    ),
    Format(
        "speech markup (SSML)",
        XML_PROLOGUE + r"<speak[\s>]",
        "Take out the tags. Write [pause 0.5] for a break, and *stars* around a word for emphasis.",
    ),
    Format("an XML document", r"\s*<\?xml\s", SAVE_AS_TEXT),
    Format("a LaTeX document", r"\s*+(?:[%\\][^\n]*+\s*+){0,99}?\\documentclass\b", _by_pandoc("latex")),
    Format("a PostScript document", r"%!PS", "Copy its words into a text file."),
    Format(
        "a file of subtitles (SRT or WebVTT)",
        r"WEBVTT\b.*?-->|\s*\d+ *\n\d\d:\d\d:\d\d[,.]\d+ *--> ",
        "Take out the lines that hold numbers and times, and keep the words.",
    ),
)


def read_plain_text(path: PathLike) -> str:
    """Reads a text file, or standard input for `-`. It refuses a document by its content, and not by its name."""
    content, label = read_bytes(path, LARGEST_TEXT_FILE), label_of(path)
    refuse_formats(BINARY_FORMATS, content, label)
    text = as_text(content)
    if text is None:
        refuse_formats(TEXT_FORMATS, content, label)  # RTF may hold a picture as raw bytes
        raise InputError(f"{label} is not plain text. Save it as text, in UTF-8.")
    refuse_formats(TEXT_FORMATS, text.encode(), label)
    return text


def refuse_formats(formats: tuple[Format, ...], content: bytes, label: str, wanted: str = "plain text") -> None:
    for name, signature, way_forward in formats:
        if re.match(signature.encode(), content, re.DOTALL):
            raise InputError(f"{label} is {name}, and not {wanted}. {way_forward}")
