"""French, German, Italian and Spanish: eSpeak NG gives the IPA, and each sound becomes the nearest English phones."""

import re
import shutil
import subprocess
import unicodedata

from chiptalk.errors import InputError, OptionError, listed
from chiptalk.text.phones import CONSONANTS, Word, is_vowel

ENGLISH = "en"
LANGUAGES = {"en": "English", "fr": "French", "de": "German", "it": "Italian", "es": "Spanish"}
SECONDS_ALLOWED = 60

_SHARED = """i IY, ɪ IH, e IH, ɛ EH, æ AE, a AA, ɑ AA, ɒ AA, ʌ AH, ɔ AO, o OW, ʊ UH, u UW, y UW, ʏ UH, ø UH, œ AH,
    ə AH0, ɐ AH0, ɜ AH0, aɪ AY, aʊ AW, ɔø OY, ɔɪ OY, oɪ OY, eɪ EY, əʊ OW, ɑ̃ AA N, ɔ̃ AO N, ɛ̃ AE N, œ̃ AH N,
    b B, β B, d D, ð D, f F, ɡ G, g G, ɣ G, h HH, x HH, ç SH, j Y, ʝ Y, ɥ W, k K, l L, ʎ L Y, m M, ɱ M, n N, ɲ N Y,
    ŋ NG, p P, r R, ɾ R, ɹ R, ʁ R, s S, ʃ SH, t T, θ TH, v V, ʋ V, w W, z Z, ʒ ZH, tʃ CH, dʒ JH"""  # noqa: RUF001
_OWN = {"fr": "", "de": "e EY, x K", "it": "e EH, o AO, ɪ IY, ʊ UW", "es": "e EH, o AO, ʎ Y"}  # noqa: RUF001
NEAREST = {
    language: {sound: tuple(phones) for sound, *phones in map(str.split, filter(None, f"{_SHARED},{own}".split(",")))}
    for language, own in _OWN.items()
}
STRESSES = {"ˈ": "1", "ˌ": "2"}  # noqa: RUF001


def find_language(name: str) -> str:
    """From a code such as fr or fr-CA, or from its English name."""
    plain = re.split("[-_]", str(name).lower())[0]
    for code, english in LANGUAGES.items():
        if plain in (code, english.lower()):
            return code
    raise OptionError(f"There is no language {name!r}: give {listed(LANGUAGES, 'or')}.")


def foreign_words(text: str, language: str) -> list[Word]:
    """Of one clause. They keep their spelling unless eSpeak has made more or fewer, as it does of a number."""
    spoken = [word for ipa in _transcribed(text, language).split() if (word := _word_of(ipa, language)).phones]
    written = re.findall(r"\w[\w'\u2019-]*", text.lower())
    if len(written) != len(spoken):
        return spoken
    return [Word(name, word.phones, sounds=word.sounds) for name, word in zip(written, spoken, strict=True)]


def _transcribed(text: str, language: str) -> str:
    program = shutil.which("espeak-ng")
    if program is None:
        raise OptionError(
            f"{LANGUAGES[language]} needs the program eSpeak NG. Install it with `sudo apt install espeak-ng`,"
            " `brew install espeak-ng` or `winget install eSpeak-NG.eSpeak-NG`."
        )
    plain = re.sub(r"[\[\]\x00-\x1f]", " ", unicodedata.normalize("NFC", text))  # [[ would start its own phonemes
    command = [program, "-q", "-b", "1", "--ipa", "-v", language, "--stdin"]
    try:
        result = subprocess.run(
            command,
            input=f"{plain}\n".encode(errors="ignore"),
            capture_output=True,
            timeout=SECONDS_ALLOWED,
            check=True,
        )
    except (OSError, subprocess.SubprocessError) as error:
        raise InputError(f"eSpeak NG could not read the text: {error}") from None
    return re.sub(r"\([a-z-]+\)", "", result.stdout.decode(errors="ignore"))  # its marks around a borrowed word


def _word_of(ipa: str, language: str) -> Word:
    """These languages do not weaken an unstressed vowel as English does, so it gets a secondary stress."""
    nearest, stress = NEAREST[language], "2"
    phones, sounds = list[str](), list[str]()
    for sound in re.findall("|".join([*sorted(nearest, key=len, reverse=True), *STRESSES]), ipa):
        if sound in STRESSES:
            stress = STRESSES[sound]
            continue
        for phone in nearest[sound]:
            if phone not in CONSONANTS:
                phone, stress = phone + stress * (not is_vowel(phone)), "2"
            phones.append(phone)
            sounds.append(sound)
    return Word(ipa, tuple(phones), sounds=tuple(sounds))
