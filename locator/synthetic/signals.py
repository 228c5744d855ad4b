"""Pulses, wave trains and noise."""

from dataclasses import dataclass
from datetime import datetime

import numpy as np
from scipy import fft, signal

from locator.geodesy import Floats


@dataclass(frozen=True, slots=True, kw_only=True)
class Wave:
    """A burst that starts sharply at ``time`` and dies away. ``amplitude`` is its peak."""

    time: datetime
    amplitude: float
    backazimuth: float = 0.0
    slowness_s_deg: float = 0.0
    frequency_hz: float = 3.0
    decay_s: float = 1.5
    seed: int = 0

    def shape(self, seconds: Floats) -> Floats:
        """The motion at these times after the onset; its first swing has the amplitude's sign."""
        random = np.random.default_rng(self.seed)
        frequencies = self.frequency_hz * np.exp(random.uniform(-0.8, 0.6, 12))
        phases = random.uniform(0, 2 * np.pi, 12)

        def burst(times: Floats) -> Floats:
            cycles = times * self.frequency_hz
            coda = np.sin(2 * np.pi * np.outer(times, frequencies) + phases).sum(axis=1) / 5
            pulse = np.sin(2 * np.pi * cycles) * np.exp(-cycles) * 3
            return (pulse + coda * -np.expm1(-(cycles**2)) * np.exp(-times / self.decay_s)) * -np.expm1(
                -6 * cycles
            )

        peak = np.abs(burst(np.linspace(0, 12 / self.frequency_hz, 600))).max()
        motion = np.zeros(len(seconds))
        lasting = (seconds > 0) & (seconds < 12 * max(self.decay_s, 1 / self.frequency_hz))
        motion[lasting] = burst(seconds[lasting]) * self.amplitude / peak
        return motion


def pulse(times_s: Floats, frequency_hz: float = 1.0) -> Floats:
    """The ground velocity of a critically damped source that starts at time 0; its peak is 1."""
    phase = 2 * np.pi * frequency_hz * np.maximum(times_s, 0.0)
    return phase * (2 - phase) * np.exp(-phase) / 0.4612


def noise(random: np.random.Generator, count: int, rate_hz: float) -> Floats:
    """Of unit RMS, and stronger at low frequencies, as the ground's is."""
    spectrum = fft.rfft(random.standard_normal(count))
    samples = fft.irfft(spectrum / np.sqrt(1 + fft.rfftfreq(count, 1 / rate_hz)), count)
    return samples / samples.std()


def band_noise(
    rng: np.random.Generator, count: int, rate_hz: float, band_hz: tuple[float, float] = (0.3, 3.0)
) -> Floats:
    """Gaussian noise of unit variance in a band."""
    sos = signal.butter(2, band_hz, "bandpass", fs=rate_hz, output="sos")
    settling = round(10 * rate_hz)
    samples = signal.sosfilt(sos, rng.normal(size=count + settling))[settling:]
    return samples / samples.std()


def ghost_record(
    rng: np.random.Generator, delay_s: float, coefficient: float, snr: float, rate_hz: float = 20.0
) -> tuple[Floats, float]:
    """45 s from the onset of a pulse with one ghost, and the noise's RMS; ``snr`` is over the first 2 s."""
    times_s = np.arange(0.0, 45.0, 1 / rate_hz)
    primary = pulse(times_s)
    noise_rms = float(primary[times_s < 2].std()) / snr
    return primary + coefficient * pulse(times_s - delay_s) + noise_rms * band_noise(
        rng, len(times_s), rate_hz
    ), noise_rms
