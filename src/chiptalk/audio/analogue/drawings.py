"""A filter as files: its netlist, its schematic and its response."""

import io
from collections.abc import Callable
from functools import partial

import numpy as np

from chiptalk.audio.analogue.cascade import Cascade
from chiptalk.audio.analogue.parts import marked
from chiptalk.support.extras import missing_extra
from chiptalk.support.seal import BLANK_SEAL, PICTURE_MAKER, sealed


def labelled_parts(filter: Cascade) -> list[tuple[list[str], list[str]]]:
    """For each stage, its resistors and its capacitors, as `R3 4.7k`."""
    return [
        (
            [f"R{2 * number + place + 1} {marked(ohms)}" for place, ohms in enumerate(stage.ohms)],
            [f"C{2 * number + place + 1} {marked(farads)}" for place, farads in enumerate(stage.farads)],
        )
        for number, stage in enumerate(filter.stages)
    ]


def netlist(filter: Cascade) -> bytes:
    """Each follower is an ideal source, to be replaced by a model of the builder's op-amp."""
    lines = [f"* {filter.title}", f"* {BLANK_SEAL}", "Vin in 0 DC 0 AC 1", "E0 s0 0 in 0 1"]
    for number, (resistors, capacitors) in enumerate(labelled_parts(filter), 1):
        source, junction, plus = f"s{number - 1}", f"j{number}", f"p{number}"
        out = "out" if number == len(filter.stages) else f"s{number}"
        nets = [(source, junction), (junction, plus), (junction, out), (plus, 0)]
        for part, (one, other) in zip(
            resistors + capacitors, nets if resistors[1:] else [(source, plus), (plus, 0)], strict=True
        ):
            lines.append(part.replace(" ", f" {one} {other} "))
        lines.append(f"E{number} {out} 0 {plus} 0 1")
    sweep = f".ac dec 50 {filter.cutoff_hz / 100:g} {filter.cutoff_hz * 10:g}"
    return sealed("\n".join([*lines, sweep, ".print ac vdb(out)", ".end", ""]).encode())


def schematic(filter: Cascade) -> bytes:
    import schemdraw
    import schemdraw.elements as elements

    drawing = schemdraw.Drawing(canvas="svg", show=False, fontsize=12, unit=2.4, bgcolor="white", margin=0.6)

    def follower() -> schemdraw.elements.Element:
        drawing.add(elements.Line().right(0.8))
        amplifier = drawing.add(elements.Opamp(leads=True).anchor("in2").right())
        drawing.add(elements.Line().up(1).at(amplifier.in1))
        drawing.add(elements.Line().tox(amplifier.out))
        corner = drawing.add(elements.Line().toy(amplifier.out).dot())
        drawing.add(elements.Line().right(0.5))
        return corner

    drawing.add(elements.Dot(open=True).label("DAC", "left"))
    follower()
    for resistors, capacitors in labelled_parts(filter):
        ends = [
            drawing.add(elements.Resistor().right().label(part, "bottom", ofst=0.35).dot()).end for part in resistors
        ]
        drawing.add(elements.Capacitor().down().label(capacitors[-1], "bottom"))
        drawing.add(elements.Ground())
        drawing.here = ends[-1]
        corner, onward = follower(), drawing.here
        if resistors[1:]:
            drawing.add(elements.Line().up(3.2).at(ends[0]))
            drawing.add(elements.Capacitor().tox(corner.start).label(capacitors[0]))
            drawing.add(elements.Line().toy(corner.start).dot())
        drawing.here = onward
    drawing.add(elements.Dot(open=True).label("out", "right"))
    drawing.add(elements.Label().at((0, -3.5)).theta(0).label(filter.title, halign="left", fontsize=16))
    return sealed(bytes(drawing.get_imagedata("svg")) + f"\n<!-- {BLANK_SEAL} -->\n".encode())


def plot(filter: Cascade, format: str) -> bytes:
    try:
        from matplotlib.figure import Figure
    except ImportError:
        raise missing_extra("plot", "A plot") from None

    figure = Figure((10, 4), layout="constrained")
    whole, passband = figure.subplots(1, 2)
    hz = np.geomspace(filter.cutoff_hz / 30, filter.cutoff_hz * 10, 1000)
    whole.semilogx(hz, filter.gain_db(hz))
    whole.set(ylim=(-80, 5), xlim=hz[[0, -1]], ylabel="Gain, dB", title="With stock parts")
    hz = np.linspace(0, 1.2 * filter.cutoff_hz, 1000)
    passband.plot(hz, filter.gain_db(hz))
    passband.set(ylim=(-4, filter.gain_db(hz).max() + 0.5), xlim=hz[[0, -1]], title="The pass band")
    for axes in (whole, passband):
        axes.axvline(filter.cutoff_hz, color="grey", linestyle="--", linewidth=1)
        axes.grid(which="both", alpha=0.3)
        axes.set_xlabel("Frequency, Hz")
    figure.suptitle(filter.title)
    file = io.BytesIO()
    no_date = {"CreationDate": None} if format == "pdf" else {}
    figure.savefig(file, format=format, dpi=120, metadata={"Creator": PICTURE_MAKER, **no_date})
    return file.getvalue()


DRAWINGS: dict[str, Callable[[Cascade], bytes]] = {
    ".svg": schematic,
    ".png": partial(plot, format="png"),
    ".pdf": partial(plot, format="pdf"),
    **dict.fromkeys((".cir", ".net", ".sp", ".spice"), netlist),
}
