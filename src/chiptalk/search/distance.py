# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False, infer_types=True
"""How far each lane's sound is from the target, band by band. target.py defines the measure; this is its fast form."""

from typing import TYPE_CHECKING, Any

import cython
import numpy as np
from cython.cimports.chiptalk.search.distance import IMAGINARY, POINTS, Complex, LaneSums, Workspace
from cython.cimports.chiptalk.search.lanes import LANES, WINDOW, ShortMatrix, Vector
from cython.cimports.libc.math import sqrtf

# Peaks cost more and more as they near full scale. Tuning follows slopes, and could not see a sudden penalty coming.
SOFT_CEILING = 0.75  # of full scale
CEILING_WEIGHT = 0.4  # the error of a peak that is one full scale above the ceiling


class Distance:
    """Each window gives `terms` errors: one for each band, and one for its peak."""

    if TYPE_CHECKING:  # the fields are in distance.pxd
        work: Any

    def __init__(self, target: Any, level: float, full_scale: int, excess_weight: float) -> None:
        """The target's loud parts are wanted at `level` times `full_scale`.

        The error of a band that is too loud is multiplied by `excess_weight`.
        """
        self.shapes = np.pad(target.shapes / np.float32(level * full_scale) ** 2, ((0, 0), (0, 1)))
        self.loudness, self.weight, self.hop = target.loudness, target.weight, target.hop
        self.floor, self.fourth_root_share, self.excess_weight = target.floor, target.fourth_root_share, excess_weight
        self.ceiling, self.ceiling_weight = int(SOFT_CEILING * full_scale), CEILING_WEIGHT / full_scale
        self.terms = len(target.shapes) + 1
        if target.shapes.shape[1] != POINTS + 1 or not 0 < self.hop <= WINDOW:
            raise ValueError("the target does not fit the kernel")
        self.first_bin = np.argmax(target.shapes > 0, axis=1).astype(np.intc)
        angles = 2 * np.pi * np.arange(WINDOW) / WINDOW
        self.work.window = target.window
        self.work.cosine = np.cos(angles)
        self.work.sine = np.sin(angles)
        digits = len(f"{POINTS - 1:b}")
        self.work.place = [int(f"{point:0{digits}b}"[::-1], 2) * LANES for point in range(POINTS)]

    def errors(self, sound: ShortMatrix, moment: int) -> Any:
        """`compare` for Python: WINDOW samples by lanes in, terms by lanes out."""
        if sound.shape[0] != WINDOW or sound.shape[1] != LANES or moment < 0:
            raise ValueError("not a window of lanes")
        errors: Vector = np.empty(self.terms * LANES, np.float32)
        self.compare(cython.address(sound[0, 0]), moment, cython.address(errors[0]))
        return np.reshape(errors, (self.terms, LANES))

    def compare(self, sound: cython.p_const_short, moment: cython.Py_ssize_t, errors: cython.p_float) -> cython.void:
        """Fill `errors`, terms by lanes, for the window whose centre is at sample `moment * hop`."""
        _power_spectrum(cython.address(self.work), sound)
        self.compare_bands(min(moment, self.loudness.shape[0] - 1), errors)
        self.compare_peaks(sound, errors + (self.terms - 1) * LANES)

    def compare_bands(self, moment: cython.Py_ssize_t, errors: cython.p_float) -> cython.void:
        """Sum the power spectrum into bands, and weigh how far the loudness of each is from the target's."""
        work: cython.pointer[Workspace] = cython.address(self.work)
        share: cython.float
        fourth_root_share: cython.float = self.fourth_root_share
        total: LaneSums = cython.declare(LaneSums)
        band: cython.Py_ssize_t
        spectral_bin: cython.Py_ssize_t
        lane: cython.Py_ssize_t
        for band in range(self.terms - 1):
            for lane in range(LANES):
                total.lane[lane] = self.floor
            spectral_bin = self.first_bin[band]
            # With a counted loop here, GCC would vectorise across the bins, which is far slower.
            while self.shapes[band, spectral_bin] > 0:
                share = self.shapes[band, spectral_bin]
                for lane in range(LANES):
                    total.lane[lane] += share * work.power[spectral_bin][lane]
                spectral_bin += 1
            wanted: cython.float = self.loudness[moment, band]
            weight_above: cython.float = self.weight[moment, band] * self.excess_weight
            weight_below: cython.float = self.weight[moment, band] if band else 0  # too little rumble is no error
            for lane in range(LANES):
                fourth_root: cython.float = sqrtf(sqrtf(total.lane[lane]))
                error: cython.float = fourth_root_share * fourth_root + sqrtf(fourth_root) - wanted
                errors[band * LANES + lane] = error * (weight_above if error > 0 else weight_below)

    def compare_peaks(self, sound: cython.p_const_short, errors: cython.p_float) -> cython.void:
        """Weigh how far the highest sample in the middle of the window is above the ceiling."""
        peak = cython.declare(cython.short[LANES])
        lane: cython.Py_ssize_t
        for lane in range(LANES):
            peak[lane] = self.ceiling
        sample: cython.Py_ssize_t
        for sample in range((WINDOW - self.hop) // 2, (WINDOW + self.hop) // 2):
            for lane in range(LANES):
                value: cython.short = sound[sample * LANES + lane]
                negated: cython.short = -value
                value = max(value, negated)
                peak[lane] = max(peak[lane], value)
        for lane in range(LANES):
            errors[lane] = (peak[lane] - self.ceiling) * self.ceiling_weight


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _power_spectrum(work: cython.pointer[Workspace], sound: cython.p_const_short) -> cython.void:
    """Fill `work.power` from WINDOW samples in each lane, by the FFT of Cooley and Tukey (1965).

    The even samples are taken as real parts and the odd ones as imaginary parts, which halves the transform's size.
    """
    point: cython.Py_ssize_t
    lane: cython.Py_ssize_t
    for point in range(POINTS):
        even: cython.float = work.window[2 * point]
        odd: cython.float = work.window[2 * point + 1]
        pair: cython.p_const_short = sound + 2 * point * LANES
        z: cython.p_float = work.points + point * LANES
        for lane in range(LANES):
            z[lane] = even * pair[lane]
            z[lane + IMAGINARY] = odd * pair[lane + LANES]

    _radix_4_stage(work, POINTS // 4)
    _radix_4_stage(work, POINTS // 16)
    _radix_4_stage(work, POINTS // 64)
    for point in range(POINTS):  # the last stage has radix 2, and runs on the real parts and then the imaginary
        z = work.points + 2 * point * LANES
        for lane in range(LANES):
            z[lane], z[lane + LANES] = z[lane] + z[lane + LANES], z[lane] - z[lane + LANES]
    _unpack_power(work)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _unpack_power(work: cython.pointer[Workspace]) -> cython.void:
    """Each point and its mirror give the spectra of the even and the odd samples, and those give two bins."""
    point: cython.Py_ssize_t
    lane: cython.Py_ssize_t
    low: LaneSums = cython.declare(LaneSums)
    high: LaneSums = cython.declare(LaneSums)
    quarter: cython.float = 0.25  # the sums below are twice the amplitudes
    for point in range(POINTS // 2 + 1):
        z: cython.p_float = work.points + work.place[point]
        mirror: cython.p_float = work.points + work.place[(POINTS - point) % POINTS]
        cosine: cython.float = work.cosine[point]
        sine: cython.float = work.sine[point]
        for lane in range(LANES):
            even_re: cython.float = z[lane] + mirror[lane]
            even_im: cython.float = z[lane + IMAGINARY] - mirror[lane + IMAGINARY]
            odd_re: cython.float = z[lane + IMAGINARY] + mirror[lane + IMAGINARY]
            odd_im: cython.float = mirror[lane] - z[lane]
            odd_re, odd_im = odd_re * cosine + odd_im * sine, odd_im * cosine - odd_re * sine
            low.lane[lane] = quarter * _squared(even_re + odd_re, even_im + odd_im)
            high.lane[lane] = quarter * _squared(even_re - odd_re, even_im - odd_im)
        work.power[point] = low.lane
        work.power[POINTS - point] = high.lane


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _radix_4_stage(work: cython.pointer[Workspace], quarter: cython.Py_ssize_t) -> cython.void:
    """Two stages of decimation in frequency. Inlined with a constant `quarter`, the lane loop is vectorised."""
    apart: cython.Py_ssize_t = quarter * LANES
    offset: cython.Py_ssize_t
    group: cython.Py_ssize_t
    lane: cython.Py_ssize_t
    for offset in range(quarter):
        angle: cython.Py_ssize_t = offset * (WINDOW // 4) // quarter
        once: Complex = Complex(work.cosine[angle], work.sine[angle])
        twice: Complex = Complex(work.cosine[2 * angle], work.sine[2 * angle])
        thrice: Complex = Complex(work.cosine[3 * angle], work.sine[3 * angle])
        for group in range(POINTS // (4 * quarter)):
            re: cython.p_float = work.points + (4 * quarter * group + offset) * LANES
            im: cython.p_float = re + IMAGINARY
            for lane in range(LANES):
                a, b, c, d = lane, lane + apart, lane + 2 * apart, lane + 3 * apart
                sum_ac: Complex = Complex(re[a] + re[c], im[a] + im[c])
                sum_bd: Complex = Complex(re[b] + re[d], im[b] + im[d])
                diff_ac: Complex = Complex(re[a] - re[c], im[a] - im[c])
                diff_bd: Complex = Complex(re[b] - re[d], im[b] - im[d])
                re[a], im[a] = sum_ac.re + sum_bd.re, sum_ac.im + sum_bd.im
                _store_rotated(re + b, sum_ac.re - sum_bd.re, sum_ac.im - sum_bd.im, twice)
                _store_rotated(re + c, diff_ac.re + diff_bd.im, diff_ac.im - diff_bd.re, once)
                _store_rotated(re + d, diff_ac.re - diff_bd.im, diff_ac.im + diff_bd.re, thrice)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _store_rotated(point: cython.p_float, re: cython.float, im: cython.float, twiddle: Complex) -> cython.void:
    point[0] = re * twiddle.re + im * twiddle.im
    point[IMAGINARY] = im * twiddle.re - re * twiddle.im


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _squared(re: cython.float, im: cython.float) -> cython.float:
    return re * re + im * im
