"""The output filter, against the data book, SciPy and ngspice."""

import re
import subprocess
import sys
import xml.etree.ElementTree as ElementTree
from itertools import product
from pathlib import Path

import numpy as np
import pytest
import soundfile
from scipy import signal

import chiptalk
from chiptalk import Filter, OptionError, design_filter
from chiptalk.audio.analogue.parts import SERIES, Stage
from chiptalk.audio.analogue.prototypes import KINDS, response, sections

BOOK = {  # fn and qn of each stage, with the scan's three misprints corrected
    (2, 0.1): [1.8204497, 0.7673593],
    (3, 0.1): [1.2999029, 1.3409276, 0.9694057, 0.5],
    (4, 0.1): [1.1532699, 2.1829303, 0.7892557, 0.6188010],
    (5, 0.1): [1.0931318, 3.2820141, 0.7974460, 0.9145215, 0.5389143, 0.5],
    (6, 0.1): [1.0627261, 4.6329012, 0.8344903, 1.3315707, 0.5131875, 0.5994600],
    (2, 0.5): [1.2313418, 0.8637210],
    (3, 0.5): [1.0688535, 1.7061895, 0.6264565, 0.5],
    (4, 0.5): [1.0312704, 2.9405542, 0.5970024, 0.7051102],
    (5, 0.5): [1.0177347, 4.5449633, 0.6904832, 1.1778056, 0.3623196, 0.5],
    (6, 0.5): [1.0114459, 6.5128456, 0.7681212, 1.8103772, 0.3962290, 0.6836390],
}
DESIGNS = list(product(KINDS, range(1, 9)))


def ideal_db(kind, order, at):
    return 20 * np.log10(abs(np.prod([response(*section, at) for section in sections(kind, order, 0.5)], axis=0)))


@pytest.mark.parametrize(("order", "ripple"), BOOK)
def test_the_books_table(order, ripple):
    ours = [value for frequency, q in sections("chebyshev", order, ripple) for value in (frequency, q or 0.5)]
    assert ours == pytest.approx(BOOK[order, ripple], abs=5e-7)


def test_the_books_worked_example():
    parts = (
        Stage((51e3, 51e3), (9953e-12, 120e-12)),
        Stage((56e3, 56e3), (3463e-12, 624e-12)),
        Stage((68e3,), (2308e-12,)),
    )
    book, ours = Filter("chebyshev", 5, 0.5, 2800, "E24", parts), design_filter(8000, order=5, ripple=0.5)
    assert [book.ripple_db, *book.gain_db([2800, 4000])] == pytest.approx([0.55, -0.50, -23.7], abs=0.05)
    assert book.half_power_hz == pytest.approx(2969, abs=2)
    assert [stage.frequency_hz for stage in ours.stages] == pytest.approx([2850, 1933, 1014], rel=0.01)
    assert (ours.cutoff_hz, ours.ripple_db < 0.6) == (2800, True)


@pytest.mark.parametrize(("order", "gain"), [(2, -9.4), (3, -11.2), (4, -12.6), (8, -19.1)])
def test_the_books_cutoffs_for_gentle_slopes(order, gain):
    assert design_filter(8000, kind="butterworth", order=order).gain_db(4000) == pytest.approx(gain, abs=0.2)


@pytest.mark.parametrize(("kind", "order"), DESIGNS)
def test_prototypes_equal_scipys(kind, order):
    zpk = {
        "chebyshev": signal.cheb1ap(order, 0.5),
        "butterworth": signal.buttap(order),
        "bessel": signal.besselap(order, "mag"),
    }[kind]
    at = np.linspace(0, 3, 50)
    gain = abs(signal.freqs_zpk(*zpk, at)[1])
    assert ideal_db(kind, order, at) == pytest.approx(20 * np.log10(gain / gain[0]), abs=1e-3)


@pytest.mark.parametrize(("series", "most_db"), [("E24", 0.15), ("E12", 0.4)])
@pytest.mark.parametrize("cutoff", [200, 3400, 40_000])
def test_stock_parts_come_close(series, most_db, cutoff):
    at = np.linspace(0, 1, 100)
    for kind, order in DESIGNS[1::2]:
        filter = design_filter(kind=kind, order=order, cutoff=cutoff, series=series)
        assert filter.gain_db(at * cutoff) == pytest.approx(ideal_db(kind, order, at), abs=most_db), (kind, order)
        for value in (value for stage in filter.stages for value in stage.ohms + stage.farads):
            assert round(float(f"{value:e}"[:5]) * 10, 2) in SERIES[series]


@pytest.mark.parametrize(("kind", "order"), DESIGNS)
def test_ngspice_agrees(program, tmp_path, kind, order):
    filter = design_filter(15625, kind=kind, order=order)
    filter.save(tmp_path / "filter.cir")
    printed = subprocess.check_output([program("ngspice"), "-b", "filter.cir"], cwd=tmp_path, text=True)
    hz, gain_db = np.array(re.findall(r"^\d+\s+(\S+)\s+(\S+)\s*$", printed, re.MULTILINE), float).T
    assert len(hz) > 100
    assert filter.gain_db(hz) == pytest.approx(gain_db, abs=0.1)


def test_the_command(run):
    printed = run("filter --rate 8000 --order 5 --ripple 0.5 -o f.svg -o f.png -o f.cir").stdout
    drawn = " ".join(ElementTree.parse("f.svg").getroot().itertext())
    parts = re.findall(r"[RC]\d+ [\d.]+[kpnu]", printed)
    assert len(parts) == 10
    assert all(part in drawn for part in parts)
    assert Path("f.png").read_bytes().startswith(b"\x89PNG")
    assert "100k output with 5.1k" in printed
    assert "15k output with 820" in run("filter --chip msm6295").stdout


def test_a_plot_without_its_extra_writes_nothing(run, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    assert '"matplotlib>=' in run("filter -o f.cir -o f.png", status=1).stderr
    assert not Path("f.cir").exists()


def test_sound_through_the_filter(run):
    """The tone and its first image each come out at the staircase's level times the filter's gain."""
    run("tone --chip msm5218 -o tone.bin -o plain.wav")
    run("decode tone.bin --chip msm5218 --filter chebyshev,order=2,cutoff=1200 -o board.wav")
    (plain, _), (board, rate) = soundfile.read("plain.wav"), soundfile.read("board.wav")
    level = abs(np.fft.rfft(plain[600:6600]))[1000] / 6000
    spectrum = abs(np.fft.rfft(board[3600:39600])) / 36000
    hz = np.array([1, 5]) * 8000 / 6
    expected = level * np.sinc(hz / 8000) * abs(design_filter(order=2, cutoff=1200).response(hz))
    assert (rate, len(board)) == (48000, 6 * len(plain))
    assert spectrum[[1000, 5000]] == pytest.approx(expected, rel=0.005)


def test_play_through_the_filter(run, card):
    run("say a -o a.bin")
    run("play a.bin --chip tms5220 --filter bessel,cutoff=200,order=8")
    muffled = np.frombuffer(b"".join(card), np.int16)
    assert 0 < np.diff(muffled).std() < 0.05 * muffled.std()


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("elliptic", "no kind"),
        ("order=9", "from 1 to 8"),
        ("bessel,ripple=1", "no ripple"),
        ("q=3", "Cannot read"),
        ("cutoff=9", "cut-off"),
    ],
)
def test_bad_filters(text, cause):
    with pytest.raises(OptionError, match=cause):
        chiptalk.tone().render(filter=text)
