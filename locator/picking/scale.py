"""The time scale of a network's events, from the spacing of its stations.

The smallest events that a network can locate lie about one spacing from the stations that record them. A
record made at a tenth of the distance looks much like a local one played ten times as fast. So the pickers
are laid out for local to teleseismic distances, and run faster where stations are closer than that.
"""

import math
from collections.abc import Iterable

import numpy as np

from locator.geodesy import KM_PER_DEG, Place, distance_azimuth

# At this spacing S−P is half a second, about the least that the pickers resolve at their own pace.
_LOCAL_SPACING_KM = 4.0
_LOCAL_RATE_HZ = 100.0
_MAX_PACE = 64.0
# A location needs four stations: this one and three more.
_NEIGHBOURS = 3
# Entries closer than this are sensors of one station, such as a seismometer and an accelerometer.
_SAME_PLACE_KM = 0.005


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


def pace(spacing_km: float | None, rate_hz: float) -> float:
    """How many times faster than for a local network to pick: a power of two that the sampling allows."""
    wanted = min(_LOCAL_SPACING_KM / (spacing_km or math.inf), 1.001 * rate_hz / _LOCAL_RATE_HZ, _MAX_PACE)
    return 2.0 ** math.floor(math.log2(max(wanted, 1.0)))
