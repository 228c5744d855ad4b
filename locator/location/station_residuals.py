"""Whether a network's stations are steadily early or late by more than its regions allow for.

One event's residuals cannot tell a wrong model from bad picks, and much of a contrast across the network goes
into its position. Over many events the picks' errors average out, and what is left is the model's.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from statistics import median
from typing import NamedTuple

from locator.model import Arrival, Pick
from locator.statistics import MAD_TO_SIGMA, MEDIAN_TO_MEAN_ERROR
from locator.traveltime.phases import wave_type

# Farther off, a station's residual depends on where the source is, and its mean says little.
MAX_DISTANCE_DEG = 3.0
_MIN_EVENTS = 5
_MIN_STATIONS = 5
# In error scales. Where the errors are as assumed, the means' spread is about 0.6, since reading errors
# average out and the fit absorbs a part. No one station, whose clock may be wrong, counts for more than 2.
_MAX_SPREAD = 0.9
_MAX_COUNTED = 2.0
_NAMED = 3


class Residual(NamedTuple):
    station: str
    phase: str
    residual_s: float
    sigma_s: float


def residuals_of(picks: Sequence[Pick], arrivals: Iterable[Arrival]) -> Iterator[Residual]:
    """Those of an origin that count: of nearby picks that are switched on, even if the fit left them out."""
    for arrival in arrivals:
        pick = picks[arrival.pick_index]
        near = arrival.distance_deg is not None and arrival.distance_deg <= MAX_DISTANCE_DEG
        if near and pick.use_time and arrival.residual_s is not None and arrival.sigma_s:
            yield Residual(pick.label, arrival.phase, arrival.residual_s, arrival.sigma_s)


def regions_too_small(residuals: Iterable[Residual]) -> str:
    """A warning if the residuals of many events show it, or else nothing."""
    by_wave = defaultdict(list)
    for each in residuals:
        if wave := wave_type(each.phase):
            by_wave[each.station, wave].append(each)
    known = {key: group for key, group in by_wave.items() if len(group) >= _MIN_EVENTS}
    if len({station for station, _ in known}) < _MIN_STATIONS:
        return ""
    squares = {key: _steady_square(group) for key, group in known.items()}
    total = sum(min(squares[key], _MAX_COUNTED**2) * len(group) for key, group in known.items())
    if total <= _MAX_SPREAD**2 * sum(map(len, known.values())):
        return ""
    worst = sorted(known, key=lambda key: -squares[key] * math.sqrt(len(known[key])))[:_NAMED]
    examples = ", ".join(
        f"{station} {wave} {_signed(median(each.residual_s for each in known[station, wave]))} s"
        for station, wave in worst
    )
    return (
        f"the stations' mean residuals are larger than the model's errors allow ({examples}),"
        " so the 90% regions and depth intervals are too small until the network is calibrated"
    )


def _steady_square(group: Sequence[Residual]) -> float:
    """The square of the median scaled residual, less what chance adds to it."""
    scaled = [each.residual_s / each.sigma_s for each in group]
    middle = median(scaled)
    scatter = MAD_TO_SIGMA * median(abs(value - middle) for value in scaled)
    return middle**2 - (MEDIAN_TO_MEAN_ERROR * scatter) ** 2 / len(scaled)


def _signed(seconds: float) -> str:
    return f"{seconds:+.2g}".replace("-", "−")
