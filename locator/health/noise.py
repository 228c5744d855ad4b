"""Ground noise as power spectra (McNamara and Buland 2004, by ObsPy's PPSD), against Peterson's models."""

from collections.abc import Sequence
from functools import cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

from locator.errors import InputError
from locator.geodesy import Floats
from locator.waveforms import Record, counts_per_nm, is_dead, to_trace
from locator.waveforms.filters import USABLE_SHARE_OF_RATE

# Quarter octaves from 1/16 s to 128 s. Stored spectra are on this grid, so it must not change.
PERIODS_S = 2.0 ** (np.arange(-16, 29) / 4)
MIN_LENGTH_S = 300.0
# Where small events are detected.
DETECTION_BAND_S = (0.2, 1.0)

# A period is given only if the record holds this many of it.
_MIN_CYCLES = 25


def measure_noise(record: Record) -> Floats:
    """Acceleration power in dB re 1 (m/s²)²/Hz at ``PERIODS_S``, NaN where the record cannot tell.

    The record, usually an hour, needs a response and no gaps. Raises ``ResponseError`` or ``InputError``.
    """
    from obspy.signal import PPSD

    length_s = (len(record.samples) - 1) / record.rate_hz
    if length_s < MIN_LENGTH_S - 1 or np.isnan(record.samples).any():
        raise InputError(f"noise needs {MIN_LENGTH_S:g} s without a gap")
    if is_dead(record):
        raise InputError("the channel is dead")

    # Each value is the mean over an octave, all of which must lie below the digitiser's filter.
    usable = (PERIODS_S * USABLE_SHARE_OF_RATE * record.rate_hz >= np.sqrt(2)) & (
        length_s >= PERIODS_S * _MIN_CYCLES
    )
    if usable.sum() < 2:
        raise InputError(f"{record.rate_hz:g} samples a second are too few")
    periods_s = PERIODS_S[usable]
    frequencies_hz = np.linspace(2**-0.5, 2**0.5, 15) / periods_s[:, None]
    counts_per_m = 1e9 * np.abs(counts_per_nm(record, frequencies_hz.ravel())).reshape(frequencies_hz.shape)
    gain_db = 20 * np.log10(counts_per_m / (2 * np.pi * frequencies_hz) ** 2).mean(axis=1)

    # PPSD is asked for counts, as for a ring laser, so that the response is the one that all else here uses.
    trace = to_trace(record)
    ppsd = PPSD(
        trace.stats,
        {"sensitivity": 1.0, "gain": 1.0, "poles": [], "zeros": []},
        special_handling="ringlaser",
        ppsd_length=length_s,
        period_step_octaves=0.25,
        period_limits=(periods_s[0], periods_s[-1]),
    )
    ppsd.add(trace)
    power_db = np.full(len(PERIODS_S), np.nan)
    power_db[usable] = (
        np.interp(np.log(periods_s), np.log(ppsd.period_bin_centers), ppsd.psd_values[0]) - gain_db
    )
    return power_db


def typical_spectrum(spectra: Sequence[Sequence[float | None]]) -> Floats:
    """The median of spectra at each period; NaN where none has a value."""
    power_db = np.ma.masked_invalid(np.array(spectra, dtype=float).reshape(-1, len(PERIODS_S)))
    return np.ma.median(power_db, axis=0).filled(np.nan) if len(power_db) else np.full(len(PERIODS_S), np.nan)


def spectral_density(spectra: Sequence[Sequence[float | None]], edges_db: ArrayLike) -> Floats:
    """The share of the spectra in each bin of power (rows) at each period (columns)."""
    columns = np.array(spectra, dtype=float).T
    return np.array([np.histogram(column[np.isfinite(column)], edges_db)[0] for column in columns]).T / len(
        spectra
    )


def noise_nm(power_db: ArrayLike) -> float | None:
    """The RMS of ground displacement in the detection band, from a spectrum at ``PERIODS_S``."""
    power_db = np.asarray(power_db, dtype=float)
    band = _in_band(power_db)
    if band.sum() < 2:
        return None
    frequencies_hz = 1 / PERIODS_S[band]
    displacement = 10 ** (power_db[band] / 10) / (2 * np.pi * frequencies_hz) ** 4
    return float(1e9 * np.sqrt(-np.trapezoid(displacement * frequencies_hz, np.log(frequencies_hz))))


def place_between_models(power_db: ArrayLike) -> float | None:
    """Where the detection band's noise lies: 0 on Peterson's low model, 1 on his high one."""
    power_db = np.asarray(power_db, dtype=float)
    band = _in_band(power_db)
    low_db, high_db = (model[band] for model in peterson_models())
    return float(np.mean((power_db[band] - low_db) / (high_db - low_db))) if band.any() else None


@cache
def peterson_models() -> tuple[Floats, Floats]:
    """The low and the high noise model of Peterson (1993), in dB at ``PERIODS_S``; NaN below his 0.1 s."""
    from obspy.signal.spectral_estimation import get_nhnm, get_nlnm

    low_db, high_db = (
        np.interp(np.log(PERIODS_S), np.log(periods_s[::-1]), model_db[::-1], left=np.nan)
        for periods_s, model_db in (get_nlnm(), get_nhnm())
    )
    return low_db, high_db


def _in_band(power_db: Floats) -> NDArray[np.bool_]:
    shortest_s, longest_s = DETECTION_BAND_S
    return np.isfinite(power_db) & (shortest_s <= PERIODS_S) & (longest_s >= PERIODS_S)
