"""The parts of an MP3 file, which is a row of frames with tags between them.

A frame's header has 32 bits (ISO 11172-3 and 13818-3):

| 11 ones | version 2 | layer 2 | no CRC 1 | bit rate 4 | sample rate 2 | padded 1 | 1 | channel mode 2 | 6 |

An encoder may put a silent frame first, whose "Xing" tag counts the others. libsndfile stops at that count. Without
one it stops at a guess, which is often too soon. So a part that has no such frame is given one.
"""

import struct
from collections.abc import Iterator
from functools import lru_cache
from typing import BinaryIO, NamedTuple

from chiptalk.audio.parts import CUT_SHORT, DAMAGED, NO_END, TAG_SIGNATURES, TORN, Part, bytes_at
from chiptalk.support.workers import stop_if_cancelled

MPEG_1 = 3
LAYER_2, LAYER_3 = 2, 1
MONO = 3
RATES = {MPEG_1: (44100, 48000, 32000), 2: (22050, 24000, 16000), 0: (11025, 12000, 8000)}  # by version
MPEG_1_KILOBITS = {
    LAYER_2: (32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384),
    LAYER_3: (32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320),
}
MPEG_2_KILOBITS = (8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160)
ID3_HEADER_BYTES = 10
FRAMES_TO_BE_SURE = 3  # in a row, since other bytes can look like one header
HEAD_BYTES = 48  # of a frame, which hold any Xing tag's count
SEARCHED_BYTES = 4096  # at a time
LONGEST_GLITCH_BYTES = 2048  # about one frame at the highest bit rate
LONGEST_LEAD_BYTES = 1 << 16  # before the first frame, tags apart


class Kind(NamedTuple):
    layer: int
    rate: int
    is_mono: bool


class Header(NamedTuple):
    frame_bytes: int
    tag_offset: int
    kind: Kind


class Frame(NamedTuple):
    start: int
    header: Header
    head: bytes
    follows_damage: bool


def id3_bytes(head: bytes) -> int:
    """The size of the ID3v2 tag that starts with these bytes, or 0 if none does."""
    if not head.startswith(b"ID3") or len(head) < ID3_HEADER_BYTES:
        return 0
    return ID3_HEADER_BYTES + (head[6] << 21 | head[7] << 14 | head[8] << 7 | head[9])


def mp3_parts(file: BinaryIO, start: int, size: int) -> Iterator[Part]:
    """A part ends where its count says, where another count starts, or where the kind of frame changes."""
    first: Frame | None = None
    count, stop = 0, start
    for frame in _frames(file, start, size):
        is_new = first is None or frame.header.kind != first.header.kind or _stated_count(frame) is not None
        if first and (is_new or frame.follows_damage or count - 1 == _stated_count(first)):
            yield _part(first, count, stop, size, frame.start - stop if frame.follows_damage else 0)
            first = None
        if first is None:
            first, count = frame, 0
        count, stop = count + 1, frame.start + frame.header.frame_bytes
    if first:
        yield _part(first, count, stop, size, 0)


def _part(first: Frame, count: int, stop: int, size: int, damaged_bytes: int) -> Part:
    """The part of `count` frames from `first` on. It is given a new counting frame if its own is missing or wrong."""
    stated, fault = _stated_count(first), None
    if damaged_bytes:
        fault = TORN if damaged_bytes > LONGEST_GLITCH_BYTES else DAMAGED
    elif stated and count < stated:  # some encoders count the tag's own frame
        fault = CUT_SHORT
    elif stop > size:
        fault = NO_END
    if stop > size:
        count, stop = count - 1, size
    if first.header.kind.layer == LAYER_2 or (stated and count - 1 <= stated and not fault):
        return Part(first.start, stop, fault)
    if stated is None:
        return Part(first.start, stop, fault, _counting_frame(first, count))
    return Part(first.start + first.header.frame_bytes, stop, fault, _counting_frame(first, count - 1))


def _stated_count(frame: Frame) -> int | None:
    """None if the frame has no Xing tag, and 0 if its tag has no count."""
    tag = frame.head[frame.header.tag_offset :]
    if not tag.startswith((b"Xing", b"Info")) or len(tag) < 12:
        return None
    flags, count = struct.unpack_from(">4xII", tag)
    return int(count) if flags & 1 else 0


def _counting_frame(like: Frame, count: int) -> bytes:
    """A silent frame with a Xing tag of that count. It has no CRC, and a bit rate that leaves room for the tag."""
    head = bytes([0xFF, like.head[1] | 1, 0x90 | like.head[2] & 0x0C, like.head[3]])
    header = _header_of(head)
    assert header
    tag = b"Xing" + struct.pack(">II", 1, count)
    return (head.ljust(header.tag_offset, b"\0") + tag).ljust(header.frame_bytes, b"\0")


def _frames(file: BinaryIO, start: int, size: int) -> Iterator[Frame]:
    """Each frame in turn, skipping tags and damage."""
    offset, last_stop, is_in_step, follows_damage = start, None, False, False
    while offset < size:
        stop_if_cancelled()
        head = bytes_at(file, offset, HEAD_BYTES)
        if (header := _header_of(head[:4])) and (is_in_step or _starts_frames(file, offset, size)):
            yield Frame(offset, header, head, follows_damage)
            offset = last_stop = offset + header.frame_bytes
            is_in_step, follows_damage = True, False
            continue
        if is_in_step:
            follows_damage = not head.startswith(TAG_SIGNATURES)
        is_in_step = False
        if tag_bytes := id3_bytes(head):
            offset = start = offset + tag_bytes
            follows_damage = False
        elif last_stop is None and offset - start > LONGEST_LEAD_BYTES:
            return
        else:
            block = bytes_at(file, offset + 1, SEARCHED_BYTES)
            # The next frame would start with 0xFF, and the next ID3 tag with I.
            places = [place for place in (block.find(b"\xff"), block.find(b"I")) if place >= 0]
            offset += 1 + min(places, default=len(block))


def _starts_frames(file: BinaryIO, offset: int, size: int) -> bool:
    kinds = set()
    for number in range(FRAMES_TO_BE_SURE):
        if number > 1 and offset == size:
            break
        if not (header := _header_of(bytes_at(file, offset, 4))):
            return False
        kinds.add(header.kind)
        offset += header.frame_bytes
    return len(kinds) == 1


@lru_cache(256)
def _header_of(head: bytes) -> Header | None:
    if len(head) < 4 or head[0] != 0xFF or head[1] < 0xE0:
        return None
    version, layer = head[1] >> 3 & 3, head[1] >> 1 & 3
    bit_rate_code, rate_code, padding = head[2] >> 4, head[2] >> 2 & 3, head[2] >> 1 & 1
    if version not in RATES or layer not in (LAYER_2, LAYER_3) or bit_rate_code in (0, 15) or rate_code == 3:
        return None
    rate, is_mono = RATES[version][rate_code], head[3] >> 6 == MONO
    if version == MPEG_1:
        kilobits, samples = MPEG_1_KILOBITS[layer][bit_rate_code - 1], 1152
        side_bytes = 17 if is_mono else 32
    else:
        kilobits, samples = MPEG_2_KILOBITS[bit_rate_code - 1], 576 if layer == LAYER_3 else 1152
        side_bytes = 9 if is_mono else 17
    return Header(samples * kilobits * 1000 // (8 * rate) + padding, 4 + side_bytes, Kind(layer, rate, is_mono))
