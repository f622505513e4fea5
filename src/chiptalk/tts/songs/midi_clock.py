"""From a MIDI file's ticks to seconds."""

from bisect import bisect
from itertools import accumulate
from typing import Any

USUAL_TEMPO = 500_000  # microseconds a beat
TimedTrack = list[tuple[float, Any]]  # mido's messages, each with its time in seconds


class Clock:
    """Turns the ticks of one of mido's files into seconds. It follows every change of tempo, in any track."""

    def __init__(self, file: Any) -> None:
        changes = [
            (tick, message.tempo)
            for track in file.tracks
            for tick, message in _with_ticks(track)
            if message.type == "set_tempo"
        ]
        self._ticks_per_beat: int = file.ticks_per_beat
        self._ticks, self._starts = [0], [0.0]
        self._paces: list[float] = [USUAL_TEMPO / 1e6 / self._ticks_per_beat]  # seconds a tick
        for tick, tempo in sorted(changes, key=lambda change: change[0]):
            self._starts.append(self._seconds(tick))
            self._ticks.append(tick)
            self._paces.append(tempo / 1e6 / self._ticks_per_beat)

    def timed(self, track: Any) -> TimedTrack:
        return [(self._seconds(tick), message) for tick, message in _with_ticks(track)]

    def beat_seconds(self, time: float) -> float:
        """Gives the length of a quarter note at that time."""
        return self._paces[bisect(self._starts, time) - 1] * self._ticks_per_beat

    def _seconds(self, tick: int) -> float:
        at = bisect(self._ticks, tick) - 1
        return self._starts[at] + (tick - self._ticks[at]) * self._paces[at]


def _with_ticks(track: Any) -> list[tuple[int, Any]]:
    return list(zip(accumulate(message.time for message in track), track, strict=True))
