"""Station magnitudes, their network value, and the choice of the preferred scale."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from statistics import median
from typing import Protocol

from locator.magnitude.body import MB
from locator.magnitude.dtv import DTV
from locator.magnitude.local import ML
from locator.magnitude.scale import AmplitudeAtDistance, Scale, amplitude_phase
from locator.magnitude.surface import MS
from locator.model import Magnitude, Origin, Pick, StationMagnitude

# In order of preference.
SCALES = {scale.type: scale for scale in (MB, ML, DTV, MS)}

WELL_MEASURED_STATIONS = 3
MB_SATURATES_FROM = 6.0
# The usual scatter of one station's magnitude. It counts as two more stations, so that a few that happen
# to agree do not claim a tiny error.
STATION_SCATTER = 0.3
_SCATTER_WEIGHT = 2
MAD_TO_SIGMA = 1.4826
_MEDIAN_TO_MEAN_ERROR = math.sqrt(math.pi / 2)


class MagnitudeTerms(Protocol):
    def magnitude_term(self, station: str, scale: str, phase: str) -> float:
        """What to add to a magnitude of this station (``NET.STA`` or ``STA``); zero where unknown."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Reading:
    """One amplitude on one scale, uncorrected: a ``value``, or the ``reason`` why there is none."""

    pick_index: int
    station: str
    scale: str = ""
    phase: str = ""
    value: float | None = None
    reason: str = ""


def compute_magnitudes(
    picks: Sequence[Pick], origin: Origin, terms: MagnitudeTerms | None = None
) -> tuple[Magnitude, ...]:
    """Every scale that the amplitudes allow, the preferred one first.

    Distances come from ``origin.arrivals``. The network value is the median over stations, each of which
    counts once. Preferred is Ms where three stations put it at 6 or more; else the first of mb, ML, mb_DTV
    and Ms that has three stations; else the scale with the most.
    """
    by_scale = defaultdict(list)
    for reading in read_amplitudes(picks, origin):
        by_scale[reading.scale].append(reading)
    magnitudes = [
        _network_magnitude(scale, by_scale[scale], terms)
        for scale in SCALES
        if any(reading.value is not None for reading in by_scale[scale])
    ]
    return tuple(sorted(magnitudes, key=_preference, reverse=True))


def unused_amplitudes(picks: Sequence[Pick], origin: Origin) -> dict[int, str]:
    """For each pick whose amplitude enters no magnitude, by its index, the reason."""
    reasons = defaultdict(list)
    for reading in read_amplitudes(picks, origin):
        if reading.reason:
            reasons[reading.pick_index].append(reading.reason)
    return {index: "; ".join(texts) for index, texts in reasons.items()}


def read_amplitudes(picks: Sequence[Pick], origin: Origin) -> Iterator[Reading]:
    """Each amplitude on the scales that use it or, where none does, on those that turned it down."""
    arrivals = {arrival.pick_index: arrival for arrival in origin.arrivals}
    # Amplitude lines often have no time, and so no arrival, of their own.
    distances_deg = {
        _label(picks[index]): arrival.distance_deg
        for index, arrival in arrivals.items()
        if arrival.distance_deg is not None
    }
    for index, pick in enumerate(picks):
        if pick.amplitude_nm is None:
            continue
        station, arrival = _label(pick), arrivals.get(index)
        if not 0 < pick.amplitude_nm < math.inf:
            yield Reading(pick_index=index, station=station, reason="the amplitude is not above zero")
        elif station not in distances_deg:
            reason = (arrival and arrival.note) or "the station's distance is unknown"
            yield Reading(pick_index=index, station=station, reason=reason)
        else:
            amplitude = AmplitudeAtDistance(
                pick=pick,
                phase=amplitude_phase(pick.phase or (arrival.phase if arrival else "")),
                amplitude_nm=pick.amplitude_nm,
                distance_deg=distances_deg[station],
                depth_km=origin.depth_km or 0.0,
            )
            yield from _read(index, station, amplitude)


def robust_scatter(values: Sequence[float]) -> float:
    """The standard deviation of one value, from the median deviation, drawn towards the usual scatter."""
    centre = median(values)
    observed = MAD_TO_SIGMA * median(abs(value - centre) for value in values)
    freedom = len(values) - 1
    return math.sqrt(
        (freedom * observed**2 + _SCATTER_WEIGHT * STATION_SCATTER**2) / (freedom + _SCATTER_WEIGHT)
    )


def median_error(values: Sequence[float]) -> float:
    """The standard error of the values' median."""
    efficiency = _MEDIAN_TO_MEAN_ERROR if len(values) > 2 else 1.0
    return efficiency * robust_scatter(values) / math.sqrt(len(values))


def _read(index: int, station: str, amplitude: AmplitudeAtDistance) -> list[Reading]:
    objections = [(scale, scale.objection(amplitude)) for scale in _scales_for(amplitude)]
    if not objections:
        phase = amplitude.pick.amplitude_scale or amplitude.pick.phase or "a pick without a phase"
        return [Reading(pick_index=index, station=station, reason=f"no scale uses the amplitude of {phase}")]
    return [
        Reading(
            pick_index=index,
            station=station,
            scale=scale.type,
            phase=scale.branch(amplitude),
            value=scale.formula(amplitude),
        )
        for scale, objection in objections
        if not objection
    ] or [
        Reading(pick_index=index, station=station, scale=scale.type, reason=objection)
        for scale, objection in objections
    ]


def _scales_for(amplitude: AmplitudeAtDistance) -> list[Scale]:
    named = SCALES.get(amplitude.pick.amplitude_scale)
    if named is MB and amplitude.distance_deg < MB.distance_deg[0]:
        return [MB, DTV]  # agencies label their regional P amplitudes mb too
    if amplitude.pick.amplitude_scale:
        return [named] if named else []
    return [scale for scale in SCALES.values() if amplitude.phase in scale.phases]


def _network_magnitude(scale: str, readings: list[Reading], terms: MagnitudeTerms | None) -> Magnitude:
    by_station = defaultdict(list)
    station_magnitudes = []
    for reading in readings:
        if reading.value is None:
            entry = StationMagnitude(pick_index=reading.pick_index, used=False, reason=reading.reason)
        else:
            term = terms.magnitude_term(reading.station, scale, reading.phase) if terms else 0.0
            entry = StationMagnitude(
                pick_index=reading.pick_index, value=reading.value + term, correction=term
            )
            by_station[reading.station].append(reading.value + term)
        station_magnitudes.append(entry)
    values = [median(repeats) for repeats in by_station.values()]
    return Magnitude(
        type=scale,
        value=median(values),
        uncertainty=median_error(values),
        station_count=len(values),
        author="seisloci",
        station_magnitudes=tuple(station_magnitudes),
    )


def _preference(magnitude: Magnitude) -> tuple[bool, int]:
    stations = min(magnitude.station_count or 0, WELL_MEASURED_STATIONS)
    large = magnitude.type == MS.type and magnitude.value >= MB_SATURATES_FROM
    return large and stations == WELL_MEASURED_STATIONS, stations


def _label(pick: Pick) -> str:
    return f"{pick.network}.{pick.station}" if pick.network else pick.station
