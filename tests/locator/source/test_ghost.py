import numpy as np
import pytest
from scipy import signal

from locator.source import deghost, ghost, search_ghost
from locator.synthetic import signals


def test_deghosting_inverts_the_papers_equation_18():
    primary = np.random.default_rng(0).normal(size=100)
    record = signal.lfilter([1, *[0] * 6, -0.6], 1, primary)
    assert deghost(record, 7, -0.6) == pytest.approx(primary)


@pytest.mark.parametrize("delay_s", [0.5, 0.8, 1.3, 2.4, 4.0, 7.6, 13.5, 30.0])
@pytest.mark.parametrize("coefficient", [-0.7, 0.7])
def test_ghosts_of_either_sign_are_recovered_at_a_signal_to_noise_ratio_of_5(delay_s, coefficient):
    samples, noise_rms = signals.ghost_record(np.random.default_rng(3), delay_s, coefficient, snr=5)
    found = search_ghost(samples, 20.0, noise_rms).best
    assert found.delay_s == pytest.approx(delay_s, abs=0.1)
    assert found.coefficient == pytest.approx(coefficient, abs=0.21)


def test_a_true_ghost_passes_each_of_the_papers_tests():
    samples, noise_rms = signals.ghost_record(np.random.default_rng(3), 7.6, -0.8, snr=10)
    found = search_ghost(samples, 20.0, noise_rms).best
    assert found.concentration > 2 and found.merdler_ratio > 1
    assert found.correlation < -0.9 and found.spectral_nulls > 0.7


def test_a_ringing_pulse_is_not_its_own_ghost():
    times_s = np.arange(0, 45, 0.05)
    ringing = times_s * np.exp(-2.5 * times_s) * np.sin(2 * np.pi * times_s)
    noise_rms = ringing[:40].std() / 5
    search = search_ghost(
        ringing + noise_rms * signals.band_noise(np.random.default_rng(2), 900, 20.0), 20.0, noise_rms
    )
    assert search.concentration.max() > 1.5
    assert search.best is None


def test_the_compiled_score_is_equation_17():
    samples, noise_rms = signals.ghost_record(np.random.default_rng(1), 3.0, 0.5, snr=20)
    search = search_ghost(samples, 20.0, noise_rms)
    level = max(2 * noise_rms, 0.1 * np.abs(samples[:160]).max())

    def spread(values):
        over = np.abs(values)[np.abs(values) > level] - level
        return (over**2).sum() * len(over)

    for row in (0, 9, 54, 300, len(search.delays_s) - 1):
        lag = round(search.delays_s[row] * 20)
        judged = samples[: lag + 160]
        expected = [spread(judged) / spread(deghost(judged, lag, r)) for r in ghost.COEFFICIENTS]
        assert search.concentration[row] == pytest.approx(expected)
