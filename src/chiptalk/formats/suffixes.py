"""Which format each file suffix stands for."""

SOUND_FORMATS = ("wav", "flac")
SUFFIXES = {  # the first of each is the one that we give to files in a folder
    "bin": (".bin", ".rom", ".mea", ".vox"),
    "hex": (".hex",),
    "text": (".txt",),  # the chip's own notation if it has one, and otherwise as hex
    "c": (".h", ".hpp", ".c", ".cpp", ".ino"),
    "wav": (".wav",),
    "flac": (".flac",),
    "oki-wav": (".wav",),
}
FORMAT_OF_SUFFIX = {suffix: format for format, suffixes in reversed(SUFFIXES.items()) for suffix in suffixes}
