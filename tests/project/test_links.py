"""Every link between the project's Markdown pages leads to a file, and to a heading that the file has."""

import re
from urllib.parse import unquote, urlsplit

import pytest
from markdown_it import MarkdownIt
from support import ROOT

PAGES = sorted({*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md"), *ROOT.glob("[!.]*/README.md")})


def tokens_of(page):
    return MarkdownIt("commonmark").enable("table").parse(page.read_text(encoding="utf-8"))


def anchors_of(page):
    """As GitHub makes them: small letters, no punctuation, a hyphen for each space, and a number on a repeated one."""
    tokens = tokens_of(page)
    headings = [tokens[at + 1] for at, token in enumerate(tokens) if token.type == "heading_open"]
    titles = ["".join(part.content for part in heading.children) for heading in headings]
    names = [re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles]
    return {f"{name}-{names[:at].count(name)}" if name in names[:at] else name for at, name in enumerate(names)}


def links_of(page):
    parts = (part for token in tokens_of(page) for part in token.children or ())
    return [part.attrGet("href") or part.attrGet("src") for part in parts if part.type in ("link_open", "image")]


def leads_somewhere(page, link):
    address = urlsplit(link)
    if address.scheme:
        return True
    target = page.parent / unquote(address.path) if address.path else page
    if address.fragment:
        return target.is_file() and unquote(address.fragment) in anchors_of(target)
    return target.exists()


def broken_links(page):
    return [link for link in links_of(page) if not leads_somewhere(page, link)]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_links(page):
    assert broken_links(page) == []


def test_broken_links_are_found(tmp_path):
    page = tmp_path / "a.md"
    page.write_text(
        "# TI's `say`\n\n```\n# Code\n```\n\n"
        "[a](#tis-say) [b](a.md#tis-say) [c](#code) ![d](gone.png)\n\n| A |\n|---|\n| [e](b.md#tis-say) |\n"
    )
    assert broken_links(page) == ["#code", "gone.png", "b.md#tis-say"]
