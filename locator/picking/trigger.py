"""A trigger's band and windows, and the defaults that suit the spacing of a network's stations.

The smallest events that a network can locate lie about one spacing from the stations that record them. The
shorter that path, the higher the frequencies that survive it, and the sooner S follows P. So the band rises
and the windows shrink as stations draw together. Bandwidth times the short window stays near eight, so one
ratio of powers keeps Gaussian noise out at every scale.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from locator.geodesy import KM_PER_DEG, Place, distance_azimuth
from locator.profile import PickerSettings
from locator.waveforms.filters import USABLE_SHARE_OF_RATE

# Spacing in km: low corner in Hz, high corner in Hz, short window in s, long window in s. Values between the
# rows are interpolated in their logarithms, and the outer rows hold beyond them.
_BY_SPACING = {
    0.1: (30.0, 300.0, 0.03, 1.0),  # a mine
    1.0: (8.0, 70.0, 0.13, 3.0),  # a reservoir or a glacier
    10.0: (2.0, 20.0, 0.45, 10.0),  # a local network
    50.0: (1.5, 12.0, 0.8, 20.0),  # a regional or global one
}
_RATIO = 6.0
# A location needs four stations: this one and three more.
_NEIGHBOURS = 3
# Entries closer than this are sensors of one station, such as a seismometer and an accelerometer.
_SAME_PLACE_KM = 0.005
_HOLD_SHORT_WINDOWS, _MAX_HOLD_S = 3.75, 3.0
_S_WITHIN_SHORT_WINDOWS, _MAX_S_WITHIN_S = 75.0, 60.0


@dataclass(frozen=True, slots=True, kw_only=True)
class Trigger:
    """``ratio`` compares the mean power in the short window with that in the long one before it."""

    band_hz: tuple[float, float]
    short_s: float
    long_s: float
    ratio: float

    @property
    def hold_s(self) -> float:
        """How long it must have been off to come on anew."""
        return min(_HOLD_SHORT_WINDOWS * self.short_s, _MAX_HOLD_S)

    @property
    def s_within_s(self) -> float:
        """How long after an onset another may be its S wave."""
        return min(_S_WITHIN_SHORT_WINDOWS * self.short_s, _MAX_S_WITHIN_S)


def spacing_km(station: Place, network: Iterable[Place]) -> float | None:
    """How far the third nearest other station is, or the second where there are only two.

    ``None`` with fewer, which make no network. An array should be given as one place.
    """
    places = np.array([(other.latitude, other.longitude) for other in network]).reshape(-1, 2)
    distances_km = distance_azimuth(station.latitude, station.longitude, *places.T)[0] * KM_PER_DEG
    nearest: list[int] = []
    for index in np.argsort(distances_km):
        apart_km = distance_azimuth(*places[index], *places[nearest].T)[0] * KM_PER_DEG
        if distances_km[index] > _SAME_PLACE_KM and (apart_km > _SAME_PLACE_KM).all():
            nearest.append(int(index))
            if len(nearest) == _NEIGHBOURS:
                break
    return float(distances_km[nearest[-1]]) if len(nearest) > 1 else None


def trigger_for(settings: PickerSettings, spacing_km: float | None, rate_hz: float = math.inf) -> Trigger:
    """The settings, with what they leave open chosen for this spacing.

    A record that is sampled too slowly for its spacing gets the defaults of a wider one, whose band it holds.
    """
    spacings, rows = np.log(list(_BY_SPACING)), np.log(list(_BY_SPACING.values()))
    sampled = np.interp(-math.log(USABLE_SHARE_OF_RATE * rate_hz), -rows[:, 1], spacings)
    scale = max(math.log(spacing_km or math.inf), sampled)
    low_hz, high_hz, short_s, long_s = (
        float(f"{math.exp(np.interp(scale, spacings, column)):.2g}") for column in rows.T
    )
    short_s, long_s = _pair(settings.short_s, settings.long_s, short_s, long_s)
    return Trigger(
        band_hz=_pair(settings.low_hz, settings.high_hz, low_hz, high_hz),
        short_s=short_s,
        long_s=long_s,
        ratio=settings.ratio or _RATIO,
    )


def _pair(low: float | None, high: float | None, usual_low: float, usual_high: float) -> tuple[float, float]:
    """An end that is left open takes its usual value, but stays at least an octave from one that is set."""
    if low is None:
        return (usual_low, usual_high) if high is None else (min(usual_low, high / 2), high)
    return low, high or max(usual_high, 2 * low)
