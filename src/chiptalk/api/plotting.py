"""A phrase as a picture: its waveform, spectrogram, pitch, energy and frames, beside the original recording."""

import io
from typing import Any

import numpy as np

from chiptalk.api.speech import Speech
from chiptalk.audio.recording import Recording
from chiptalk.support.errors import OptionError
from chiptalk.support.extras import missing_extra
from chiptalk.support.seal import PICTURE_MAKER
from chiptalk.track.pictures import FLOOR_DB, Picture, picture_of

PLOT_SUFFIXES = (".png", ".svg", ".pdf")
LONGEST_SECONDS, MOST_DRAWN_FRAMES, MOST_NAMED_FRAMES = 600, 2000, 70
KIND_COLOURS = {"voiced": "#3b7dd8", "allophone": "#3b7dd8", "repeat": "#9dc0f0", "unvoiced": "#e8923a"}
KIND_COLOURS |= {"mixed": "#8f6bc4", "closure": "#555555", "stop": "#222222", "sound": "#3b7dd8", "straight": "#3b7dd8"}
QUIET_COLOUR, CHIP_COLOUR, ORIGINAL_COLOUR, FAULT_COLOUR = "#dddddd", "#1f5fb0", "#777777", "#d02020"


def plot(speech: Speech, original: Recording | None, format: str) -> bytes:
    try:
        from matplotlib.figure import Figure
    except ImportError:
        raise missing_extra("plot", "A plot") from None
    if not 0 < max(speech.seconds, original.seconds if original else 0) <= LONGEST_SECONDS or not speech.seconds:
        raise OptionError(f"A plot shows up to {LONGEST_SECONDS} seconds of sound, and this has {speech.seconds:.0f}.")
    sound = speech.render()
    top_hz = min(sound.rate / 2, 8000)
    sources = {"chip": Recording.from_samples(sound.samples, sound.rate)} | ({"original": original} if original else {})
    pictures = {name: picture_of(recording, top_hz) for name, recording in sources.items()}

    heights = [*[1, 2] * len(pictures), 1.2, 1, 0.5]
    figure = Figure((12, 1.05 * sum(heights) + 1), layout="constrained")
    *panels, pitch, energy, frames = figure.subplots(len(heights), sharex=True, height_ratios=heights)
    for (name, picture), wave, spectrum in zip(pictures.items(), panels[::2], panels[1::2], strict=True):
        colour = CHIP_COLOUR if name == "chip" else ORIGINAL_COLOUR
        _draw_sound(picture, wave, spectrum, name, colour)
        pitch.plot(picture.times, picture.pitch_hz, ".", markersize=3, color=colour, label=name)
        energy.plot(picture.times, picture.level_db, color=colour, linewidth=1)
    pitch.set(ylabel="pitch, Hz")
    energy.set(ylabel="energy, dB", ylim=(-60, 3))
    if original:
        pitch.legend(loc="upper right", ncols=2, fontsize="small")
    _draw_frames(speech, frames, energy)
    frames.set(xlabel="seconds", xlim=(0, max(picture.seconds for picture in pictures.values())))
    title = f"{speech.name}: {speech.describe()}" if speech.name else speech.describe()
    figure.suptitle(
        title.encode("latin-1", "replace")
        .decode("latin-1")
        .translate(dict.fromkeys(range(160)[127:]) | dict.fromkeys(range(32)))[:130],
        parse_math=False,
    )
    file = io.BytesIO()
    figure.savefig(file, format=format, dpi=110, metadata={"Creator": PICTURE_MAKER})
    return file.getvalue()


def _draw_sound(picture: Picture, wave: Any, spectrum: Any, name: str, colour: str) -> None:
    times = np.linspace(0, picture.seconds, len(picture.peaks))
    wave.fill_between(times, *picture.peaks.T, color=colour, linewidth=0.3)
    wave.set(ylabel=name)
    extent = (0, picture.seconds, 0, picture.top_hz / 1000)
    spectrum.imshow(
        picture.spectra_db.T, origin="lower", aspect="auto", extent=extent, cmap="magma", vmin=FLOOR_DB, vmax=0
    )
    spectrum.set(ylabel="kHz")


def _draw_frames(speech: Speech, axes: Any, fault_axes: Any) -> None:
    from matplotlib.patches import Patch

    frames = speech.frames()
    colours = {frame.kind: KIND_COLOURS.get(frame.kind, QUIET_COLOUR) for frame in frames}
    for kind, colour in colours.items():
        spans = [(frame.start, frame.seconds) for frame in frames if frame.kind == kind]
        axes.broken_barh(
            spans, (0, 1), color=colour, edgecolor="white", linewidth=0.5 * (len(frames) < MOST_DRAWN_FRAMES)
        )
    for frame in frames if len(frames) <= MOST_NAMED_FRAMES else ():
        axes.text(
            frame.start + frame.seconds / 2,
            0.5,
            getattr(frame, "name", ""),
            ha="center",
            va="center",
            size=7,
            rotation=90,
        )
    for fault in speech.faults():
        at, *later = fault.times(frames, speech.seconds)
        for start in (at, *later):
            fault_axes.axvline(start, color=FAULT_COLOUR)
        fault_axes.text(
            at, -55, f"{fault.kind} ", color=FAULT_COLOUR, ha="right" if at > speech.seconds / 2 else "left"
        )
    handles = [Patch(color=colour, label=kind) for kind, colour in colours.items()]
    axes.figure.legend(
        handles=handles, loc="outside lower right", ncols=len(handles) or 1, fontsize="small", frameon=False
    )
    axes.set(ylabel="frames", yticks=[])
