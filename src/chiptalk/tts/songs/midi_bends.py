"""The pitch wheel of a MIDI channel, in semitones."""

from bisect import bisect, bisect_left
from dataclasses import replace

from chiptalk.tts.songs.midi_clock import TimedTrack
from chiptalk.tts.songs.notes import Bend, Note

FULL_BEND = 8192
USUAL_RANGE = 2  # semitones either way, as General MIDI has it
DATA_SEMITONES, DATA_CENTS, RESET_CONTROLLERS = 6, 38, 121  # controllers
NRPN_LOW, NRPN_HIGH, RPN_LOW, RPN_HIGH = 98, 99, 100, 101  # those that choose the parameter that the data is for
BEND_RANGE = {RPN_LOW: 0, RPN_HIGH: 0}


def with_bends(notes: list[Note], messages: TimedTrack, channel: int) -> list[Note]:
    """Gives each note its pitch bends. The wheel stays where it was left, so a note may be bent from its start."""
    bends = _bends(messages, channel)
    times = [bend.time for bend in bends]
    bent = []
    for note in notes:
        first, end = bisect(times, note.start), bisect_left(times, note.end)
        own = (Bend(note.start, bends[first - 1].semitones), *bends[first:end])
        bent.append(replace(note, bends=own) if any(bend.semitones for bend in own) else note)
    return bent


def _bends(messages: TimedTrack, channel: int) -> list[Bend]:
    bends = [Bend(0.0, 0.0)]
    wheel, semitones, cents = 0, USUAL_RANGE, 0
    parameter: dict[int, int] = {}
    for time, message in sorted(messages, key=lambda event: event[0]):
        if message.type not in ("pitchwheel", "control_change") or message.channel != channel:
            continue
        if message.type == "pitchwheel":
            wheel = message.pitch
        elif message.control in (RPN_LOW, RPN_HIGH):
            parameter[message.control] = message.value
        elif message.control in (NRPN_LOW, NRPN_HIGH):
            parameter.clear()
        elif message.control == RESET_CONTROLLERS:  # which keeps the range
            wheel = 0
            parameter.clear()
        elif message.control == DATA_SEMITONES and parameter == BEND_RANGE:
            semitones, cents = message.value, 0
        elif message.control == DATA_CENTS and parameter == BEND_RANGE:
            cents = message.value
        bend = Bend(time, wheel / FULL_BEND * (semitones + cents / 100))
        if bend.semitones != bends[-1].semitones:
            bends.append(bend)
    return bends
