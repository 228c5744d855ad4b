"""Three components together: rotation, and the direction of a P wave from its particle motion."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

import numpy as np

from locator.errors import InputError
from locator.geodesy import Floats
from locator.waveforms.filters import USABLE_SHARE_OF_RATE, band_pass, counts_per_nm, resample
from locator.waveforms.quality import is_clipped, is_dead
from locator.waveforms.record import Record
from locator.waveforms.response import ResponseError

POLARISATION_BAND_HZ = (0.8, 5.0)
POLARISATION_WINDOW_S = 1.5

_MIN_RECTILINEARITY = 0.6
_MIN_SIGNAL_TO_NOISE = 2.0
# Sensors are seldom turned to north more exactly, and the ground beneath bends rays as much.
_MIN_ERROR_DEG = 5.0


@dataclass(frozen=True, slots=True, kw_only=True)
class Polarisation:
    """``incidence`` is the apparent angle from the vertical; the uncertainty is a standard error.

    ``rectilinearity`` is 1 for motion along a line and 0 for motion that favours none.
    """

    backazimuth: float
    backazimuth_uncertainty: float
    incidence: float
    rectilinearity: float


def instruments(records: Sequence[Record]) -> list[list[Record]]:
    """The records grouped by sensor, whose channels differ only in their last letter; fastest first."""
    groups = defaultdict(list)
    for record in records:
        groups[record.stream[:-1]].append(record)
    return sorted(groups.values(), key=lambda group: -group[0].rate_hz)


def rotate(records: Sequence[Record], backazimuth: float | None = None) -> list[Record]:
    """One sensor's three records as Z, N and E or, given a back-azimuth, as Z, R and T.

    R points away from the source and T 90° clockwise of it. Where all three responses are known, differences
    in gain are taken out.
    """
    orientations = [record.orientation for record in records if record.orientation]
    if len(records) != 3 or len(orientations) != 3:
        raise InputError("it does not have three components of known orientation")
    azimuth, dip = np.radians(orientations).T
    axes = np.column_stack([-np.sin(dip), np.cos(dip) * np.cos(azimuth), np.cos(dip) * np.sin(azimuth)])
    if abs(np.linalg.det(axes)) < 0.5:
        raise InputError("its components are not at right angles; check their azimuths and dips")
    first = max(records, key=lambda record: record.start)
    count = max(0, first.index_at(min(record.end for record in records)))
    rows = np.array([resample(record, first.start, first.rate_hz, count) for record in records])
    up, north, east = np.linalg.inv(axes) @ (rows / _relative_gains(records)[:, None])
    named = {"Z": up, "N": north, "E": east}
    if backazimuth is not None:
        sin, cos = math.sin(math.radians(backazimuth)), math.cos(math.radians(backazimuth))
        named = {"Z": up, "R": -north * cos - east * sin, "T": north * sin - east * cos}
    sensor = first.sensor and replace(first.sensor, azimuth=None, dip=None)
    return [
        replace(first, channel=first.channel[:-1] + letter, samples=samples, sensor=sensor)
        for letter, samples in named.items()
    ]


def polarisation(
    records: Sequence[Record],
    time: datetime,
    window_s: float = POLARISATION_WINDOW_S,
    band_hz: tuple[float, float] = POLARISATION_BAND_HZ,
) -> Polarisation:
    """The main axis of the motion after a P onset; raises ``InputError`` with the reason if there is none.

    A P wave moves the ground up and away from its source, or down and towards it, which settles the sign.
    """
    window = timedelta(seconds=window_s)
    start, end = time - 4 * window, time + window
    for record in records:
        if not record.covers(start, end):
            raise InputError(f"{record.channel} has a gap at the onset")
        if is_dead(record, time, end) or is_clipped(record, time, end):
            raise InputError(f"{record.channel} is {'dead' if is_dead(record, time, end) else 'clipped'}")
    lead = timedelta(seconds=20 / band_hz[0])
    filtered = [
        band_pass(record, *band_hz, causal=True, order=2)
        for record in rotate([record.cut(start - lead, end) for record in records])
    ]
    signal, noise = (
        np.array([record.cut(*span).samples for record in filtered])
        for span in ((time, end), (start, time - window / 4))
    )
    if np.nanmean(signal**2) < _MIN_SIGNAL_TO_NOISE**2 * np.nanmean(noise**2):
        raise InputError("the signal is less than twice the noise")
    signal = np.nan_to_num(signal)
    powers, axes = np.linalg.eigh(signal @ signal.T)
    rectilinearity = float(1 - (powers[0] + powers[1]) / (2 * powers[2]))
    if rectilinearity < _MIN_RECTILINEARITY:
        raise InputError(f"the motion is not along a line (rectilinearity {rectilinearity:.2f})")
    up, north, east = axes[:, 2] * np.sign(axes[0, 2] or 1.0)
    level = math.hypot(north, east)
    # Motion across the ray, over the independent values in the window, blurs the horizontal part along it.
    across = np.mean((signal[1] * east - signal[2] * north) ** 2) / max(level**2, 1e-12)
    independent = window_s * (min(band_hz[1], USABLE_SHARE_OF_RATE * filtered[0].rate_hz) - band_hz[0])
    along = powers[2] / signal.shape[1] * level**2
    error_deg = math.degrees(math.atan2(math.sqrt(across / max(independent, 1.0)), math.sqrt(along)))
    return Polarisation(
        backazimuth=math.degrees(math.atan2(-east, -north)) % 360.0,
        backazimuth_uncertainty=math.hypot(error_deg, _MIN_ERROR_DEG),
        incidence=math.degrees(math.atan2(level, up)),
        rectilinearity=rectilinearity,
    )


def _relative_gains(records: Sequence[Record]) -> Floats:
    frequency_hz = np.array([min(1.0, records[0].rate_hz / 10)])
    try:
        responses = np.array([counts_per_nm(record, frequency_hz)[0] for record in records])
    except ResponseError:
        # The components of one sensor are built alike, which is the best guess without their responses.
        return np.ones(len(records))
    gains = responses / responses[0]
    return np.abs(gains) * np.sign(gains.real)
