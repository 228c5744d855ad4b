"""Finding a pulse's ghost in one record (Howell and Lavin 1966).

A record is S(t) = P(t) + R·P(t − Δt) + noise. Every function takes samples that start at the onset of P.
"""

from dataclasses import dataclass

import numba
import numpy as np
from numpy.typing import NDArray
from scipy import signal

from locator.geodesy import Floats

Lags = NDArray[np.integer]

# The paper's steps of 0.1, either sign. Beyond ±1 the recursion grows without bound.
COEFFICIENTS = np.array([step / 10 for step in range(-10, 11) if step])
# The level U above which a sample counts as signal, in standard deviations of the noise.
NOISE_LEVEL = 2.0
# U is at least this share of the peak, so that in a clean record the coda does not count as pulse.
MIN_LEVEL = 0.1
# A record is judged until this long after the ghost: several periods of a short-period pulse.
TAIL_S = 8.0
MIN_DELAY_S = 0.3
# A ghost is named when it stands this many standard errors above chance, and is at least this strong.
CHANCE = 3.5
MIN_COEFFICIENT = 0.2


@dataclass(frozen=True, slots=True, kw_only=True)
class Ghost:
    """The delay and reflection coefficient whose removal simplifies a record most.

    ``concentration`` is the paper's C_H (eq. 17) and ``merdler_ratio`` is C_R after over C_R before (eq. 16):
    both exceed 1 for a simplification. ``correlation`` is that of P with the record at the delay, and
    ``spectral_nulls`` that of the log spectrum with the pattern of nulls which this ghost would cut into it.
    """

    delay_s: float
    coefficient: float
    concentration: float
    merdler_ratio: float
    correlation: float
    spectral_nulls: float


@dataclass(frozen=True, slots=True, kw_only=True)
class GhostSearch:
    """C_H at every delay (rows) and each of ``COEFFICIENTS`` (columns), and the best ghost, if any."""

    delays_s: Floats
    concentration: Floats
    best: Ghost | None


def deghost(samples: Floats, lag: int, coefficient: float) -> Floats:
    """P(t) = S(t) − R·P(t − Δt) (eq. 19), for a delay of ``lag`` samples."""
    primary = np.array(samples, dtype=float)
    for start in range(lag, len(primary), lag):
        block = primary[start : start + lag]
        block -= coefficient * primary[start - lag : start - lag + len(block)]
    return primary


def search_ghost(
    samples: Floats,
    sampling_rate: float,
    noise_rms: float,
    *,
    pulse_s: float = 2.5,
    max_delay_s: float = 200.0,
) -> GhostSearch:
    """Remove every trial ghost, score how far the energy concentrates, and name the best ghost.

    Concentration alone favours the pulse's own ringing, as the paper found. So a ghost that stands clear of
    the pulse must also correlate with it beyond chance, and one that overlaps it must cut its nulls into the
    spectrum.
    """
    samples = np.ascontiguousarray(samples, dtype=float)
    pulse, tail = max(round(pulse_s * sampling_rate), 2), round(TAIL_S * sampling_rate)
    last = min(round(max_delay_s * sampling_rate), len(samples) - pulse)
    lags = np.arange(max(round(MIN_DELAY_S * sampling_rate), 1), last + 1)
    level = max(NOISE_LEVEL * noise_rms, MIN_LEVEL * float(np.abs(samples[:tail]).max()))
    ratios = _concentration_ratios(samples, lags, COEFFICIENTS, level, tail)
    choice = _clear_ghost(samples, lags, ratios, pulse, noise_rms) or _overlapping_ghost(
        samples[: 2 * pulse], lags[lags <= 1.2 * pulse], noise_rms
    )
    best = None
    if choice:
        row, column = choice
        lag, coefficient = int(lags[row]), float(COEFFICIENTS[column])
        judged = samples[: lag + tail]
        primary = deghost(judged, lag, coefficient)
        best = Ghost(
            delay_s=lag / sampling_rate,
            coefficient=coefficient,
            concentration=float(ratios[row, column]),
            merdler_ratio=_merdler(primary, level) / _merdler(judged, level),
            correlation=_cosine(samples[:pulse], samples[lag : lag + pulse]),
            spectral_nulls=_null_match(judged, lag, coefficient),
        )
    return GhostSearch(delays_s=lags / sampling_rate, concentration=ratios, best=best)


def echo_strength(samples: Floats, pulse: int) -> Floats:
    """|R| at every lag, from the correlation of the record with its first ``pulse`` samples.

    It is the correlation's envelope, since reflection and attenuation turn an echo's phase.
    """
    template = samples[:pulse] * signal.windows.tukey(pulse, 0.25)
    correlation = signal.correlate(samples, template, mode="full", method="fft")
    envelope = np.abs(signal.hilbert(correlation))[pulse - 1 : len(samples)]
    return envelope / envelope[0]


def _clear_ghost(
    samples: Floats, lags: Lags, ratios: Floats, pulse: int, noise_rms: float
) -> tuple[int, int] | None:
    """Row and column of the ghost after the pulse that correlates best, if its removal concentrates."""
    first = samples[:pulse]
    fitted = signal.correlate(samples, first, mode="valid")[lags] / (first @ first)
    # A lag within the pulse can only hold the rest of the pulse; it is left to the spectrum.
    allowed = (lags >= 0.8 * pulse) & (ratios.max(axis=1, initial=1.0) > 1)
    if not allowed.any():
        return None
    row = int(np.argmax(np.abs(fitted) * allowed))
    # Noise with the pulse's own spectrum is the worst case for the fitted coefficient's error.
    own = np.correlate(first, first, mode="full") / (first @ first)
    error = noise_rms * np.linalg.norm(own) / np.linalg.norm(first)
    if lags[row] < pulse or abs(fitted[row]) < max(CHANCE * error, MIN_COEFFICIENT):
        return None
    return row, int(np.where(ratios[row] > 1, np.abs(COEFFICIENTS - fitted[row]), np.inf).argmin())


def _overlapping_ghost(samples: Floats, lags: Lags, noise_rms: float) -> tuple[int, int] | None:
    """Row and column of the ghost whose nulls best explain the spectrum of a pulse that has none.

    The pulse's own spectrum is taken to be a power law times a power of one damped resonance, which is
    the form of a source's corner and of a seismometer.
    """
    size = 2 * len(samples)
    amplitude = np.abs(np.fft.rfft(samples, size))[1:]
    frequency = np.fft.rfftfreq(size)[1:]
    strong = np.flatnonzero(amplitude > MIN_LEVEL * amplitude.max())
    band = slice(strong[0], strong[-1] + 1)
    amplitude, frequency = amplitude[band], frequency[band]
    if len(amplitude) < 8 or not len(lags):
        return None
    noise = noise_rms * np.sqrt(len(samples) * size / (2 * len(amplitude)))
    turn = np.exp(-2j * np.pi * lags[:, None, None] * frequency)
    comb = np.abs(1 + np.append(COEFFICIENTS, 0.0)[:, None] * turn).clip(min=MIN_LEVEL)
    own_spectrum = np.log(amplitude / comb + 1e-300)
    misfit = np.full(comb.shape[:2], np.inf)
    centre = np.average(frequency, weights=amplitude**2)
    for ratio in frequency / (centre * np.geomspace(0.7, 1.4, 9))[:, None]:
        for damping in (0.25, 0.5, 1.0):
            resonance = np.log(np.hypot(1 - ratio**2, 2 * damping * ratio))
            shape = np.column_stack([np.ones_like(ratio), np.log(ratio), resonance])
            # Weighting a log spectrum by its amplitude evens out the noise in it.
            solver = np.linalg.pinv(shape * amplitude[:, None]) * amplitude
            model = comb * np.exp(own_spectrum @ solver.T @ shape.T)
            misfit = np.minimum(misfit, ((model - amplitude) ** 2).sum(axis=-1))
    row, column = np.unravel_index(misfit[:, :-1].argmin(), misfit[:, :-1].shape)
    without, best = misfit[0, -1], misfit[row, column]
    if abs(COEFFICIENTS[column]) < MIN_COEFFICIENT or without - best < (CHANCE * noise) ** 2:
        return None
    return int(row), int(column)


@numba.njit(cache=True)
def _concentration_ratios(
    samples: Floats, lags: Lags, coefficients: Floats, level: float, tail: int
) -> Floats:
    """C_H = (U_s·T_s) / (U_p·T_p), over the record up to ``tail`` samples after each lag."""
    count = len(samples)
    excess, time_above = np.zeros(count + 1), np.zeros(count + 1)
    for i in range(count):
        over = max(abs(samples[i]) - level, 0.0)
        excess[i + 1] = excess[i] + over * over
        time_above[i + 1] = time_above[i] + (over > 0)
    ratios = np.ones((len(lags), len(coefficients)))
    primary = samples.copy()
    for row, lag in enumerate(lags):
        end = min(lag + tail, count)
        for column, coefficient in enumerate(coefficients):
            # Until the ghost arrives P is S, so only the tail is worked out again.
            u_p, t_p = excess[lag], time_above[lag]
            for i in range(lag, end):
                earlier = samples[i - lag] if i < 2 * lag else primary[i - lag]
                primary[i] = samples[i] - coefficient * earlier
                over = max(abs(primary[i]) - level, 0.0)
                u_p += over * over
                t_p += over > 0
            if u_p > 0:
                ratios[row, column] = excess[end] * time_above[end] / (u_p * t_p)
    return ratios


def _merdler(samples: Floats, level: float) -> float:
    """C_R of eq. 6."""
    over = np.maximum(np.abs(samples) - level, 0.0)
    return float((over @ over) / (np.count_nonzero(over) * (samples @ samples)))


def _cosine(a: Floats, b: Floats) -> float:
    norm = float(np.linalg.norm(a) * np.linalg.norm(b))
    return float(a @ b) / norm if norm else 0.0


def _null_match(samples: Floats, lag: int, coefficient: float) -> float:
    """A ghost adds R·cos(2πfΔt) to the log spectrum: this is the cepstrum at Δt, scaled to ±1.

    Frequencies are weighted by the record's amplitude, smoothed over one spacing of the nulls.
    """
    size = 4 * len(samples)
    amplitude = np.abs(np.fft.rfft(samples, size))
    spacing = min(size // lag, len(amplitude))
    smooth = signal.fftconvolve(amplitude, np.ones(spacing) / spacing, mode="same").clip(min=0.0)
    floor = 1e-3 * amplitude.max()
    ripple = np.log((amplitude + floor) / (smooth + floor))
    ripple -= np.average(ripple, weights=smooth)
    pattern = np.sign(coefficient) * np.cos(2 * np.pi * np.fft.rfftfreq(size) * lag)
    return _cosine(ripple * smooth, pattern * smooth)
