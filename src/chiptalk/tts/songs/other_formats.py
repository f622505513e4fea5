"""Scores that `sing` does not read. Each is named, with a way to make a MIDI file of it."""

from chiptalk.tts.text.documents import BINARY_FORMATS, TEXT_FORMATS, XML_PROLOGUE, ZIP, Format, refuse_formats

IF_NO_WORDS = " If the words do not come with it, give them with --lyrics."
BY_MUSESCORE = "Open it in MuseScore 4.4 or later, and export it as MIDI." + IF_NO_WORDS
BY_ITS_PROGRAM = "Open it in the program that made it, and export it as MIDI." + IF_NO_WORDS
BY_UTAU = "Open it in UTAU or OpenUtau, and export it as MIDI." + IF_NO_WORDS
ANY_LINE = r"(?:.{0,4000}?\n)?[ \t]*"  # near the top

SCORE_FORMATS = (
    Format("a MusicXML score", r"\s*<.{0,4000}?score-(?:partwise|timewise)", BY_MUSESCORE),
    Format("a MuseScore file", rf"{XML_PROLOGUE}<museScore|{ZIP}\.mscx", BY_MUSESCORE),
    Format("an MEI score", r"\s*<.{0,4000}?music-encoding\.org", BY_MUSESCORE),
    Format("a Guitar Pro file", rf".FICHIER GUITAR PRO|BCF[SZ]|{ZIP}score\.gpif", BY_MUSESCORE),
    Format("a Vocaloid project", rf"{XML_PROLOGUE}<vsq\d|{ZIP}Project[/\\]sequence\.json", BY_ITS_PROGRAM),
    Format("a Sibelius score", r"\x0fSIBELIUS", BY_ITS_PROGRAM),
    Format("a Finale score", rf"ENIGMA |{ZIP}NotationMetadata\.xml", BY_ITS_PROGRAM),
    Format("a NoteWorthy Composer score", r"!NoteWorthyComposer|\[NWZ\]|\[NoteWorthy", BY_ITS_PROGRAM),
    Format("an UTAU song (UST)", r"\s*\[#(?:VERSION|SETTING|\d{4})\]", BY_UTAU),
    Format("an OpenUtau song (USTX)", ANY_LINE + "ustx_version:", BY_UTAU),
    Format("a Synthesizer V project", r'\s*\{\s*"version".{0,200}?"time"\s*:\s*\{\s*"meter"', BY_ITS_PROGRAM),
    Format(
        "a tune in ABC notation",
        rf"%abc|{ANY_LINE}(?:X: *\d|K: *[A-G])",
        "Make a MIDI file of it with abc2midi, from the package abcmidi: abc2midi FILE -o song.mid",
    ),
    Format(
        "a LilyPond score",
        r".{0,4000}?\\(?:version\s*\"|relative\b|score\s*\{|addlyrics\b|new\s+(?:Staff|Voice))",
        "Put \\midi { } in its \\score, and run lilypond on it to get a MIDI file. That has no hyphens between the"
        " syllables, so give the words with --lyrics.",
    ),
    Format("a Humdrum score", ANY_LINE + r"\*\*kern", "Make a MIDI file of it with hum2mid." + IF_NO_WORDS),
    Format(
        "an UltraStar song",
        ANY_LINE + r"#BPM:.{0,4000}?\n[:*F] -?\d+ \d+ ",
        "Export it as MIDI from a song editor such as Performous Composer." + IF_NO_WORDS,
    ),
    Format(
        "a sound recording",
        r"RIFF....WAVE|ID3|OggS|fLaC|....ftyp",
        "To make a chip copy a recording, use `chiptalk encode`.",
    ),
    *(each._replace(way_forward="A text score must be saved as plain text.") for each in BINARY_FORMATS + TEXT_FORMATS),
    Format("a compressed MusicXML score (MXL)", ZIP + r"META-INF/container\.xml", BY_MUSESCORE),  # after EPUB
)


def refuse_other_format(content: bytes, label: str) -> None:
    refuse_formats(SCORE_FORMATS, content, label, "a MIDI file or a text score")
