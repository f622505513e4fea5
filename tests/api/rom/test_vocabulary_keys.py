"""The keys of a vocabulary that change how one phrase is made."""

import pytest
from rom_support import vocabulary

import chiptalk
from chiptalk import build_rom

TOP = 'chip = "tms5220"\neffort = "fast"\n'
GAME_OVER = 'text = "game over"\n'


def phrases(folder, top, *entries):
    path = vocabulary(folder, TOP + top, {f"p{number}": entry for number, entry in enumerate(entries)})
    return [speech.data for speech in build_rom(path).phrases.values()]


def say(text, **options):
    return chiptalk.say(text, "tms5220", effort="fast", **options).data


def test_size_asks_for_fewer_bytes_or_for_more(tmp_path):
    entries = [GAME_OVER + size for size in ("size = 100", "", "size = 300")]
    fewer, usual, more = map(len, phrases(tmp_path, "", *entries))
    assert 90 <= fewer <= 100 < usual < more <= 300


def test_a_budget_and_a_ceiling_shrink_a_phrase_that_has_a_size(tmp_path):
    (in_budget,) = phrases(tmp_path, "max_bytes = 120", GAME_OVER + "size = 300")
    (under_ceiling,) = phrases(tmp_path, "", GAME_OVER + "size = 300\nmax_bytes = 120")
    assert 100 < len(in_budget) < 120
    assert 100 < len(under_ceiling) <= 120


def test_joins_at_the_top_and_in_a_phrase(tmp_path):
    plain, joining = say("game over"), say("game over", joins=True)
    assert plain != joining
    assert phrases(tmp_path, "", GAME_OVER, GAME_OVER + "joins = false") == [joining, plain]
    assert phrases(tmp_path, "joins = false", GAME_OVER, GAME_OVER + "joins = true") == [plain, joining]


def test_a_lexicon_as_a_table_at_the_top_and_in_a_phrase(tmp_path):
    gif = 'text = "gif"\n'
    made = phrases(tmp_path, 'lexicon = { gif = "SH UW1" }', gif, gif + 'lexicon = { gif = "M AA1" }')
    assert made == [say("{SH UW1}", joins=True), say("{M AA1}", joins=True)]


def test_a_change_to_the_lexicon_is_not_hidden_by_the_cache(tmp_path):
    before, after = (
        phrases(tmp_path, f'lexicon = {{ gif = "{phones}" }}', 'text = "gif"') for phones in ("OW1", "IY1")
    )
    assert (before, after) == ([say("{OW1}", joins=True)], [say("{IY1}", joins=True)])


@pytest.mark.parametrize(
    ("entry", "words"),
    [
        (GAME_OVER + "size = 0", "size"),
        (GAME_OVER + 'joins = "no"', "joins must be true or false"),
        ('hex = "0F"\njoins = false', "joins does not apply to hex"),
        (GAME_OVER + 'lexicon = { gif = "QQ" }', "QQ"),
        (GAME_OVER + "lexicon = { gif = 3 }", "'3' is not an ARPAbet phone"),
        (GAME_OVER + 'lexicon = { a.b = "OW1" }', "lexicon"),
        (GAME_OVER + "lexicon = 3", "lexicon must be"),
    ],
)
def test_a_bad_value_is_named(tmp_path, entry, words):
    with pytest.raises(chiptalk.ChiptalkError, match=words):
        phrases(tmp_path, "", entry)
