"""Which format each file suffix stands for."""

SOUND_FORMATS = ("wav", "flac")
LOADABLE_FORMATS = ("program", "ssd", "dsk", "po", "k7", "tap", "rpk")  # which a machine runs, and we do not read
BINARY_FORMATS = ("bin", "oki-wav", *SOUND_FORMATS, *LOADABLE_FORMATS)
ONE_PHRASE_FORMATS = ("bin", "ihex", "srec", "dump", "oki-wav")
SUFFIXES = {  # the first of each is the one that we give to files in a folder
    "bin": (".bin", ".rom", ".mea", ".vox"),
    "text": (".txt",),  # the chip's own notation if it has one, and otherwise as hex
    "hex": (".txt", ".lpc"),
    "c": (".h", ".hpp", ".c", ".cpp", ".ino", ".cc", ".pde"),
    "asm": (".asm", ".s", ".inc"),  # in the machine's syntax
    "6502": (".s", ".a65"),
    "acme": (".a", ".acme"),
    "beebasm": (".6502",),
    "z80": (".z80", ".a80"),
    "6809": (".a09",),
    "tms9900": (".a99",),
    "cp1610": (".asm",),
    "68000": (".x68",),
    "basic": (".bas", ".xb"),
    "intybasic": (".bas",),
    "python": (".py",),
    "json": (".json",),
    "csv": (".csv",),
    "ihex": (".hex", ".ihx", ".ihex"),
    "srec": (".srec", ".s19", ".s28", ".s37", ".mot"),
    "dump": (".dump",),
    "wav": (".wav",),
    "flac": (".flac",),
    "oki-wav": (".wav",),
    "program": (".bin", ".pce"),
    **{format: (f".{format}",) for format in LOADABLE_FORMATS[1:]},
}
WRITTEN_FOR_SUFFIX = {suffix: format for format, suffixes in reversed(SUFFIXES.items()) for suffix in suffixes}
FORMAT_OF_SUFFIX = {suffix: format for suffix, format in WRITTEN_FOR_SUFFIX.items() if format not in LOADABLE_FORMATS}
