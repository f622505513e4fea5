"""The speech in a C file. Arrays that a condition or a comment hides are read too, if most of the speech is in them."""

import re

from chiptalk.formats.phrase import PREFIX, Phrase
from chiptalk.formats.source.arrays import Finder
from chiptalk.formats.source.dialects import C
from chiptalk.formats.source.names import Names, some_of
from chiptalk.formats.source.preprocessor import A_BOARD, Preprocessor
from chiptalk.support.errors import warn

COMMENTED_ARRAY = re.compile(
    r"(?m)^[ \t]*//[\w \t]{0,200}?(?P<name>\b\w++)[ \t]*+\[\d*\][\w \t]{0,40}=\s?\{(?:[\w, \t]|\n[ \t]*//)*+\}\s?;"
)
FEWEST_IN_VOCABULARY = 20  # words that are commented out, if their names do not have Talkie's prefix


def read_c(text: str, label: str, names: Names) -> list[Phrase]:
    preprocessor = Preprocessor(text)
    finder = Finder(C, names)
    phrases = finder.phrases_in(preprocessor.tokens())
    if hidden := _commented_vocabulary(text, phrases):
        uncommented = COMMENTED_ARRAY.sub(
            lambda found: found[0].replace("//", "  ") if found["name"] in hidden else found[0], text
        )
        forgiving = Finder(C, names, forgives_slips=True)
        if len(with_hidden := forgiving.phrases_in(Preprocessor(uncommented).tokens())) > len(phrases):
            finder, phrases = forgiving, with_hidden
            warn(f"Most arrays in {label} are commented out; reading those too.")
    outside = [name for name in preprocessor.outside_names if not phrases or A_BOARD.fullmatch(name)]
    if outside and (preprocessor.has_skipped_braces or not phrases):
        others = Finder(C, names).phrases_in(Preprocessor(text, assumes_defined=True).tokens())
        if others and not phrases:
            warn(f"Reading {label} as if {some_of(outside)} were defined.")
            return others
        if hidden_names := sorted({str(each.name) for each in others} - {each.name for each in phrases}):
            warn(
                f"{label} has {some_of(hidden_names)} only with {some_of(outside)} defined."
                " To read that data, add a #define at the top of the file."
            )
    return finder.reported(phrases, label)


def _commented_vocabulary(text: str, live: list[Phrase]) -> set[str]:
    """Gives the names of the commented-out arrays, if they are a vocabulary and not old versions of the live ones.

    The first Talkie library ships its vocabularies with nearly every word commented out, for the user to pick from.
    """
    hidden = {found["name"] for found in COMMENTED_ARRAY.finditer(text)}
    if not live:
        return hidden
    if len(hidden) >= FEWEST_IN_VOCABULARY and len(hidden) > 2 * len(live):
        return hidden
    live_names = tuple(phrase.name for phrase in live[:FEWEST_IN_VOCABULARY] if phrase.name)
    words = {name for name in hidden if PREFIX.match(name) and not name.startswith(live_names)}
    return words if len(words) > 2 * len(live) else set()
