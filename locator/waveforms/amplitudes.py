"""Amplitudes and periods for the magnitude scales, read through the instrument's response.

ML, mb and Ms follow the IASPEI standard (2013): half the greatest swing from a peak to the next trough on a
simulated classical seismograph, and twice the time between them.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import pairwise

import numpy as np
from scipy import signal

from locator.errors import SeislociError
from locator.geodesy import KM_PER_DEG, Floats
from locator.magnitude import SCALES
from locator.model import Pick
from locator.waveforms.filters import USABLE_SHARE_OF_RATE, displacement
from locator.waveforms.quality import is_clipped, is_dead
from locator.waveforms.record import Record
from locator.waveforms.response import Spectrum

AUTHOR = "amplitude"
# How much record is wanted before the P wave, for the noise, and after a window, for the filters.
MARGIN = timedelta(seconds=240)

_MIN_SIGNAL_TO_NOISE = 2.0
_NOISE_WINDOW_S = 30.0
# Noise peaks at about this many times its highest decile, which unlike its peak no glitch can raise.
_PEAK_PER_DECILE = 1.8
_UPSAMPLING = 8
# Group velocities in km/s: the end of the Lg train, and the two ends of Rayleigh waves near 20 s.
_MIN_LG_KM_S = 2.8
_RAYLEIGH = (4.0, 2.5)


class AmplitudeError(SeislociError):
    """Why a record gives no amplitude."""


_MIN_P_TRAIN_S, _BEFORE_PP_S = 30.0, 3.0


@dataclass(frozen=True, slots=True, kw_only=True)
class Path:
    """From an origin to a station: when the wave left, when P and S arrive, and how far they came."""

    origin_time: datetime
    p_time: datetime
    s_time: datetime | None
    distance_deg: float
    depth_km: float
    pp_time: datetime | None = None

    def p_train(self) -> tuple[datetime, datetime]:
        """P with its depth phases and coda: until just before PP, and for half a minute at least."""
        until_pp_s = (self.pp_time - self.p_time).total_seconds() - _BEFORE_PP_S if self.pp_time else 0.0
        return self.after_p(max(until_pp_s, _MIN_P_TRAIN_S))

    def after_p(self, seconds: float) -> tuple[datetime, datetime]:
        end = self.p_time + timedelta(seconds=seconds)
        return self.p_time - timedelta(seconds=1), min(end, self.s_time or end)

    def at_velocity(self, km_s: float) -> datetime:
        return self.origin_time + timedelta(
            seconds=np.hypot(self.distance_deg * KM_PER_DEG, self.depth_km) / km_s
        )


@dataclass(frozen=True, slots=True, kw_only=True)
class _Procedure:
    """``poles`` and ``zeros``, which lie at zero, are those of the seismograph that is simulated.

    With ``to_ground`` the swing is divided by that seismograph's gain at its period.
    """

    phase: str
    band_hz: tuple[float, float]
    window: Callable[[Path], tuple[datetime, datetime]]
    needs_hz: float
    poles: tuple[complex, ...] = ()
    zeros: int = 0
    to_ground: bool = True
    from_zero: bool = False

    def seismograph(self, frequencies_hz: Floats) -> Spectrum:
        s = 2j * np.pi * frequencies_hz
        return s**self.zeros / np.polyval(np.atleast_1d(np.poly(self.poles)), s)


# The short-period seismograph on which mb is defined: IASPEI's poles, to go with three zeros at 0.
WWSSN_SP_POLES = (-3.725 + 6.22j, -3.725 - 6.22j, -5.612, -13.24, -21.08)

_PROCEDURES = {
    # A Wood-Anderson of gain 1.
    "ML": _Procedure(
        phase="IAML",
        band_hz=(0.3, 30.0),
        window=lambda path: (path.p_time, path.at_velocity(_MIN_LG_KM_S) + timedelta(seconds=10)),
        needs_hz=4.0,
        poles=(-5.49779 + 5.60886j, -5.49779 - 5.60886j),
        zeros=2,
        to_ground=False,
    ),
    # The short-period WWSSN seismograph, over the P wave and its depth phases.
    "mb": _Procedure(
        phase="IAmb",
        band_hz=(0.2, 6.0),
        window=Path.p_train,
        needs_hz=2.0,
        poles=WWSSN_SP_POLES,
        zeros=3,
    ),
    # Zero to peak, in the band and window of Tibuleac, Herrin and Golden (1995).
    "mb_DTV": _Procedure(
        phase="AMPN",
        band_hz=(0.75, 10.0),
        window=lambda path: path.after_p(3.2),
        needs_hz=4.0,
        from_zero=True,
    ),
    # The long-period WWSSN seismograph.
    "Ms": _Procedure(
        phase="IAMs_20",
        band_hz=(0.015, 0.1),
        window=lambda path: (path.at_velocity(_RAYLEIGH[0]), path.at_velocity(_RAYLEIGH[1])),
        needs_hz=0.1,
        poles=(-0.4018 + 0.08559j, -0.4018 - 0.08559j, -0.04841, -0.08816),
        zeros=3,
    ),
}


def scales_for(path: Path) -> list[str]:
    """The scales that hold at this distance and depth."""
    return [
        name
        for name, scale in SCALES.items()
        if scale.distance_deg[0] <= path.distance_deg <= scale.distance_deg[1]
        and path.depth_km <= scale.max_depth_km
    ]


def needed_until(scale: str, path: Path) -> datetime:
    """How far a record must reach for this scale's amplitude."""
    procedure = _PROCEDURES[scale]
    return procedure.window(path)[1] + timedelta(seconds=1 / procedure.band_hz[0])


def measure_amplitudes(records: Sequence[Record], path: Path) -> tuple[list[Pick], list[str]]:
    """One station's amplitude picks on every scale that holds there, and why any is missing.

    ML is read on each horizontal, or on the vertical of a station that has none. Of several instruments, the
    fastest that gives a reading is taken.
    """
    picks: list[Pick] = []
    reasons: list[str] = []
    vertical = [record for record in records if record.is_vertical]
    horizontal = [record for record in records if record.orientation and not record.is_vertical]
    for scale in scales_for(path):
        found: list[Pick] = []
        failures = []
        for record in sorted(
            vertical if SCALES[scale].vertical else horizontal or vertical, key=lambda one: -one.rate_hz
        ):
            if found and (found[0].location, found[0].channel[:-1]) != (record.location, record.channel[:-1]):
                continue
            try:
                found.append(measure_amplitude(record, scale, path))
            except SeislociError as error:
                failures.append(f"{record.stream}: no {scale} amplitude, since {error}")
        picks += found
        reasons += [] if found else failures
    return picks, reasons


def measure_amplitude(record: Record, scale: str, path: Path) -> Pick:
    """Raises :class:`AmplitudeError` or ``ResponseError`` with the reason why there is none."""
    procedure = _PROCEDURES[scale]
    start, end = procedure.window(path)
    settling = timedelta(seconds=1 / procedure.band_hz[0])
    if scale == "mb":
        # A record that was cut before PP still holds the start of the train.
        gaps = np.flatnonzero(np.isnan((after := record.cut(start, None)).samples))
        unbroken_until = after.time_at(gaps[0]) if len(gaps) else record.end
        end = max(min(end, unbroken_until - 2 * settling), path.after_p(_MIN_P_TRAIN_S)[1])
    if USABLE_SHARE_OF_RATE * record.rate_hz < procedure.needs_hz:
        raise AmplitudeError(f"{record.rate_hz:g} samples a second are too few")
    if not record.covers(start - settling, end + settling):
        raise AmplitudeError("the record ends or has a gap in its window")
    if is_dead(record, start, end):
        raise AmplitudeError("the channel is dead")
    if is_clipped(record, start, end):
        raise AmplitudeError("the record is clipped")
    seen = seen_by(scale, record.cut(path.p_time - MARGIN, end + MARGIN))
    swing = _greatest_swing(seen, start, end, scale)
    if swing is None:
        raise _no_swing(scale)
    time, amplitude_nm, period_s = swing
    quiet_until = path.p_time - timedelta(seconds=2)
    quiet = timedelta(seconds=max(_NOISE_WINDOW_S, 2 / procedure.band_hz[0]))
    noise = seen.cut(quiet_until - quiet, quiet_until).samples
    noise = np.abs(noise[np.isfinite(noise)])
    if len(noise) and amplitude_nm < _MIN_SIGNAL_TO_NOISE * _PEAK_PER_DECILE * np.quantile(noise, 0.9):
        raise AmplitudeError("the signal is less than twice the noise before P")
    return _as_pick(record, scale, time, amplitude_nm, period_s)


def seen_by(scale: str, record: Record) -> Record:
    """The record in nm, through the seismograph on which the scale is defined, at a gain of 1."""
    procedure = _PROCEDURES[scale]
    return displacement(record, *procedure.band_hz, procedure.seismograph)


def read_amplitude(record: Record, scale: str, start: datetime, end: datetime) -> Pick:
    """The greatest swing in a window that an analyst chose, who also judges the noise."""
    if USABLE_SHARE_OF_RATE * record.rate_hz < _PROCEDURES[scale].needs_hz:
        raise AmplitudeError(f"{record.rate_hz:g} samples a second are too few")
    if not np.isfinite(record.cut(start, end).samples).any():
        raise AmplitudeError("the record has no samples in that window")
    if is_clipped(record, start, end):
        raise AmplitudeError("the record is clipped")
    if (swing := _greatest_swing(seen_by(scale, record), start, end, scale)) is None:
        raise _no_swing(scale)
    return _as_pick(record, scale, *swing)


def _no_swing(scale: str) -> AmplitudeError:
    short, long = SCALES[scale].period_s
    return AmplitudeError(f"it has no swing with a period of {short:g} to {long:g} s")


def _as_pick(record: Record, scale: str, time: datetime, amplitude_nm: float, period_s: float) -> Pick:
    procedure = _PROCEDURES[scale]
    if procedure.to_ground:
        amplitude_nm /= abs(procedure.seismograph(np.array([1 / period_s]))[0])
    return Pick(
        station=record.station,
        network=record.network,
        location=record.location,
        channel=record.channel,
        phase=procedure.phase,
        time=time,
        amplitude_nm=float(f"{amplitude_nm:.4g}"),
        period_s=float(f"{period_s:.3g}"),
        amplitude_scale=scale,
        author=AUTHOR,
        automatic=True,
        use_time=False,
    )


def _greatest_swing(
    record: Record, start: datetime, end: datetime, scale: str
) -> tuple[datetime, float, float] | None:
    """Its time, amplitude and period, among the swings whose period the scale accepts."""
    procedure = _PROCEDURES[scale]
    edge = timedelta(seconds=0.5 / procedure.band_hz[0])
    part = record.cut(start - edge, end + edge)
    factor = int(np.clip(4 * _UPSAMPLING * procedure.band_hz[1] / part.rate_hz, 1, _UPSAMPLING))
    samples = signal.resample_poly(np.nan_to_num(part.samples), factor, 1, padtype="line")
    # One extreme between each two zero crossings, so that a ripple on a swing is not taken for one.
    crossings = np.flatnonzero(np.diff(np.signbit(samples))) + 1
    extremes = np.array([a + np.abs(samples[a:b]).argmax() for a, b in pairwise(crossings)], dtype=np.intp)
    heights = np.abs(samples[extremes])
    amplitudes = (
        np.maximum(heights[1:], heights[:-1]) if procedure.from_zero else (heights[1:] + heights[:-1]) / 2
    )
    periods_s = 2 * np.diff(extremes) / (factor * part.rate_hz)
    middles = (extremes[1:] + extremes[:-1]) / (2 * factor)
    short, long = SCALES[scale].period_s
    inside = part.span(start, end)
    fitting = (middles >= inside.start) & (middles < inside.stop) & (periods_s >= short) & (periods_s <= long)
    if not fitting.any():
        return None
    best = int(np.where(fitting, amplitudes, -1).argmax())
    return part.time_at(middles[best]), float(amplitudes[best]), float(periods_s[best])
