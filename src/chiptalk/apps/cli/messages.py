"""What the commands print. Results go to standard output, and everything else to standard error."""

import sys
from collections.abc import Iterable, Mapping, Sequence

import click

from chiptalk.api.speech import Speech
from chiptalk.support.files import STANDARD_STREAM, write_files

MOST_SUMMARIES = 20  # beyond so many phrases, one line sums them all up


def tell(message: str) -> None:
    """One line on standard error. On a terminal, it replaces any progress bar."""
    click.echo(("\r\x1b[K" if sys.stderr.isatty() else "") + printable(message), err=True)


def show(lines: Iterable[str]) -> None:
    """A file or a pipe gets UTF-8. On Windows, Python would give it a code page that has no IPA."""
    text = "".join(f"{printable(line)}\n" for line in lines)
    encoding = sys.stdout.encoding if sys.stdout.isatty() else "utf-8"
    write_files({STANDARD_STREAM: text.encode(encoding, "backslashreplace")})


def printable(text: str) -> str:
    """Names come from users' files, and must not be able to steer a terminal."""
    return text if text.isprintable() else "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def titled(speech: Speech) -> str:
    return f"{speech.name}: {speech.describe()}" if speech.name else speech.describe()


def summarise(phrases: Sequence[Speech]) -> None:
    for speech in phrases if len(phrases) <= MOST_SUMMARIES else ():
        tell(titled(speech))
    if len(phrases) > 1:
        tell(f"{len(phrases)} phrases, {sum(len(speech.data) for speech in phrases)} bytes in all")


def table(rows: Sequence[Mapping[str, str]], left: Sequence[str]) -> list[str]:
    """Lines with a heading. Columns are flush right, but for those named in `left`."""
    headings = {heading: heading for heading in rows[0]}
    widths = {heading: max(len(row[heading]) for row in (headings, *rows)) for heading in headings}
    return [
        "  ".join(
            (cell.ljust if heading in left else cell.rjust)(widths[heading]) for heading, cell in row.items()
        ).rstrip()
        for row in (headings, *rows)
    ]
