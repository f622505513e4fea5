"""Linear prediction, on a filter that is known and against SciPy."""

import numpy as np
import pytest
from scipy.linalg import solve_toeplitz
from scipy.signal import freqz, lfilter, welch

from chiptalk.search import lpc

RATE, ORDER = 8000, 6
FORMANTS_HZ, BANDWIDTHS_HZ = np.array([500, 1500, 2500]), np.array([90, 120, 160])
UPPER_POLES = np.exp((2j * FORMANTS_HZ - BANDWIDTHS_HZ) * np.pi / RATE)
POLYNOMIAL = np.poly([*UPPER_POLES, *UPPER_POLES.conj()]).real
POWER = np.abs(freqz(1, POLYNOMIAL, 513, include_nyquist=True)[1][None]).astype(np.float32) ** 2
FINE_TABLES = [np.linspace(-1, 1, 2_000_001)] * ORDER


def upper_poles(correlation):
    poles = lpc.poles(correlation)[0]
    return np.array(sorted(poles[poles.imag > 0], key=np.angle))


def prediction_error(polynomial, correlation):
    return np.correlate(polynomial, polynomial, "full") @ np.r_[correlation[:0:-1], correlation]


def test_both_methods_recover_a_known_filter():
    correlation = lpc.autocorrelation(POWER, ORDER, 0, 0)
    assert upper_poles(correlation) == pytest.approx(UPPER_POLES, abs=1e-4)
    assert lpc.quantised_lattice(correlation, FINE_TABLES)[1][0] == pytest.approx(POLYNOMIAL, abs=1e-4)


def test_the_formants_of_filtered_noise_are_found():
    wave = lfilter([1], POLYNOMIAL, np.random.default_rng(1).normal(size=5 * RATE))
    power = welch(wave, nperseg=1024, detrend=False)[1][None].astype(np.float32)
    found_hz = np.angle(upper_poles(lpc.autocorrelation(power, ORDER, 0, 0))) * RATE / (2 * np.pi)
    assert found_hz == pytest.approx(FORMANTS_HZ, abs=10)


def test_every_frame_agrees_with_scipy():
    power = np.random.default_rng(2).exponential(size=(5, 129)).astype(np.float32) ** 3
    correlations = lpc.autocorrelation(power, ORDER, 0.03, 1e-4)
    polynomials = lpc.quantised_lattice(correlations, FINE_TABLES)[1]
    for correlation, poles, polynomial in zip(correlations, lpc.poles(correlations), polynomials, strict=True):
        expected = np.r_[1, -solve_toeplitz(correlation[:-1], correlation[1:])]
        assert np.poly(poles).real == pytest.approx(expected, abs=1e-9)
        assert polynomial == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize(("lag_window", "white_noise"), [(0.03, 0), (0, 1e-2)])
def test_the_lag_window_and_the_white_noise_each_broaden_every_resonance(lag_window, white_noise):
    radii = np.abs(upper_poles(lpc.autocorrelation(POWER, ORDER, lag_window, white_noise)))
    assert (radii < np.abs(UPPER_POLES) - 1e-3).all()


def test_each_code_is_the_best_after_those_before_it():
    table, correlation = np.linspace(-0.95, 0.95, 16), lpc.autocorrelation(POWER, ORDER, 0, 0)
    codes, polynomials = lpc.quantised_lattice(correlation, [table] * ORDER)
    polynomial = np.ones(1)
    for code in codes[0]:
        options = [np.r_[polynomial, 0] + k * np.r_[0, polynomial[::-1]] for k in table]
        assert code == np.argmin([prediction_error(option, correlation[0, : len(option)]) for option in options])
        polynomial = options[code]
    assert polynomials[0] == pytest.approx(polynomial)


def test_a_silent_frame_gets_a_flat_filter():
    assert not lpc.poles(lpc.autocorrelation(np.zeros((1, 129), np.float32), ORDER, 0.03, 1e-4)).any()
