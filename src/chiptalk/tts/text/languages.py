"""French, German, Italian and Spanish: eSpeak NG gives the IPA, and each sound rides on the nearest English phones."""

import os
import re
import shutil
import subprocess
import sys
import unicodedata
from dataclasses import replace
from pathlib import Path

from chiptalk.support.errors import InputError, OptionError, listed
from chiptalk.support.platforms import IN_BROWSER
from chiptalk.tts.text.phones import CONSONANTS, Word, is_vowel

ENGLISH = "en"
LANGUAGES = {"en": "English", "fr": "French", "de": "German", "it": "Italian", "es": "Spanish"}
PROGRAM, SECONDS_ALLOWED = "espeak-ng", 60
WINDOWS_PROGRAM_FOLDERS = ("ProgramW6432", "ProgramFiles", "ProgramFiles(x86)")  # the variables that name them
MAC_FOLDERS = ("/opt/homebrew/bin", "/usr/local/bin", "/opt/local/bin")  # Homebrew's two, and MacPorts'

_SHARED = """i IY, ɪ IH, e IH, ɛ EH, æ AE, a AA, ɑ AA, ɒ AA, ʌ AH, ɔ AO, o OW, ʊ UH, u UW, y UW, ʏ UH, ø UH, œ AH,
    ə AH0, ɐ AH0, ɜ AH0, aɪ AY, aʊ AW, ɔø OY, ɔɪ OY, oɪ OY, eɪ EY, əʊ OW, ɑ̃ AA N, ɔ̃ AO N, ɛ̃ AE N, œ̃ AH N,
    b B, β B, d D, ð D, f F, ɡ G, g G, ɣ G, h HH, x HH, ç SH, j Y, ʝ Y, ɥ W, k K, l L, ʎ L Y, m M, ɱ M, n N, ɲ N Y,
    ŋ NG, p P, r R, ɾ R, ɹ R, ʁ R, s S, ʃ SH, t T, θ TH, v V, ʋ V, w W, z Z, ʒ ZH, tʃ CH, dʒ JH"""  # noqa: RUF001
_OWN = {"fr": "", "de": "e EY, x K", "it": "e EH, o AO, ɪ IY, ʊ UW", "es": "e EH, o AO, ʎ Y"}  # noqa: RUF001
NEAREST = {
    language: {sound: tuple(phones) for sound, *phones in map(str.split, filter(None, f"{_SHARED},{own}".split(",")))}
    for language, own in _OWN.items()
}
SOUNDS = tuple(NEAREST["fr"])  # in the order in which the voice learnt them
PRIMARY, SECONDARY, LONG = "ˈˌː"
A_SOUND = re.compile(f"[{PRIMARY}{SECONDARY}]?(?:{'|'.join(sorted(SOUNDS, key=len, reverse=True))}){LONG}?")
_CONSONANTS = "".join(sound for sound, phones in NEAREST["fr"].items() if phones[0] in CONSONANTS)
STRESSED_ONSET = re.compile(f"([{PRIMARY}{SECONDARY}])([{_CONSONANTS}]++)")  # dictionaries mark the syllable's start


def find_language(name: str) -> str:
    """Finds a language by its English name, or by a code such as fr or fr-CA."""
    plain = re.split("[-_]", str(name).lower())[0]
    for code, english in LANGUAGES.items():
        if plain in (code, english.lower()):
            if IN_BROWSER and code != ENGLISH:
                raise OptionError(f"{english} needs the program eSpeak NG, which cannot run in a browser.")
            return code
    raise OptionError(f"There is no language {name!r}: give {listed(LANGUAGES, 'or')}.")


def foreign_words(text: str, language: str) -> list[Word]:
    """Gives the words of one clause. eSpeak reads a number as several words, so later spellings may not match."""
    spoken = [word for ipa in transcribed(text, language).split() if (word := _word_of(ipa, language)).phones]
    written = re.findall(r"\w[\w'\u2019-]*", text.lower())
    written[len(spoken) - 1 :] = [" ".join(written[len(spoken) - 1 :]), *[""] * len(spoken)]
    return [replace(word, text=name) for name, word in zip(written, spoken, strict=False)]


def words_of_ipa(text: str, language: str) -> list[Word]:
    """Reads words in IPA, as a user types them or as `pronounce` prints them."""
    plain = unicodedata.normalize("NFC", text).replace("'", PRIMARY).replace(":", LONG)
    if odd := re.search(f"[^\\s|./{PRIMARY}{SECONDARY}{LONG}-]", A_SOUND.sub("", plain)):
        raise InputError(f"{odd[0]!r} in {text[:40]!r} is not an IPA symbol of {LANGUAGES[language]}.")
    return [word for ipa in re.split(r"[\s|]+", plain) if (word := _word_of(ipa, language)).phones]


def has_espeak() -> bool:
    return find_espeak() is not None


def find_espeak() -> str | None:
    """Looks for eSpeak NG on the PATH, and then in its installer's folder, which is often not on the PATH."""
    if on_path := shutil.which(PROGRAM):
        return on_path
    return next((str(path) for path in _usual_places() if path.is_file()), None)


def _usual_places() -> list[Path]:
    system = sys.platform
    if system == "win32":
        folders = [os.environ[name] for name in WINDOWS_PROGRAM_FOLDERS if os.environ.get(name)]
        return [Path(folder, "eSpeak NG", f"{PROGRAM}.exe") for folder in folders]
    if system == "darwin":
        return [Path(folder, PROGRAM) for folder in MAC_FOLDERS]
    return []


def transcribed(text: str, language: str, names_marks: bool = False) -> str:
    program = find_espeak()
    if program is None:
        raise OptionError(
            f"{LANGUAGES[language]} needs the program eSpeak NG. Install it with `sudo apt install espeak-ng`,"
            " `brew install espeak-ng` or `winget install eSpeak-NG.eSpeak-NG`."
        )
    plain = re.sub(r"[\[\]\x00-\x1f]", " ", unicodedata.normalize("NFC", text))  # [[ would start its own phonemes
    command = [program, "-q", "-b", "1", "--ipa", "-v", language, "--stdin"]
    if names_marks:
        command.append("--punct")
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
    ipa = result.stdout.decode(errors="ignore").replace("??", "\u028a\u0250")  # 1.51 has no IPA for the German "ur"
    return re.sub(r"\([a-z-]+\)", "", ipa)  # its marks around a borrowed word


def _word_of(ipa: str, language: str) -> Word:
    """These languages do not weaken an unstressed vowel as English does, so it gets a secondary stress."""
    phones, sounds = list[str](), list[str]()
    for sound in A_SOUND.findall(STRESSED_ONSET.sub(r"\2\1", ipa)):
        stress = "1" if sound[0] == PRIMARY else "2"
        nearest = NEAREST[language][unmarked(sound)]
        phones += (phone if phone in CONSONANTS or is_vowel(phone) else phone + stress for phone in nearest)
        sounds += [sound, *[""] * (len(nearest) - 1)]
    return Word(f"{{{ipa}}}", tuple(phones), sounds=tuple(sounds))


def unmarked(sound: str) -> str:
    return sound.strip(PRIMARY + SECONDARY + LONG)
