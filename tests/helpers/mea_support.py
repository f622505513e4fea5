"""MEA8000 data, made without chiptalk's own code."""

from support import ROOT, random_bytes

STOP_FILE = ROOT / "examples/stop_reconstructed.txt"
STOP = bytes.fromhex("".join(line for line in STOP_FILE.read_text().splitlines() if line[0] != "#"))


def frame(ampl=10, fd=3, pi=0, fm=(20, 18, 5), bw=(2, 2, 2, 2)):
    word = bw[0] << 30 | bw[1] << 28 | bw[2] << 26 | bw[3] << 24 | fm[2] << 21 | fm[1] << 16 | fm[0] << 11
    return (word | ampl << 7 | fd << 5 | pi).to_bytes(4)


def speech_file(*frames, pitch=50):
    return (4 + len(b"".join(frames))).to_bytes(2) + bytes([0, pitch]) + b"".join(frames)


def random_files(seed):
    return b"".join(speech_file(random_bytes(f"{seed} {n}", 120), pitch=40 + 80 * n) for n in range(3))
