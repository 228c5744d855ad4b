"""Station magnitudes and their network value."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from functools import lru_cache
from statistics import median
from typing import Protocol, runtime_checkable

import numpy as np

from locator.geodesy import KM_PER_DEG, Floats
from locator.inventory import Inventory
from locator.magnitude import duration
from locator.magnitude.body import MB
from locator.magnitude.curve import MagnitudeCurve, curve_for
from locator.magnitude.dtv import dtv_scale
from locator.magnitude.local import local_scale
from locator.magnitude.preference import BORROWED_ERROR, DEFAULTS, ranked
from locator.magnitude.scale import AmplitudeAtDistance, Scale, amplitude_phase, with_distances
from locator.magnitude.surface import MS
from locator.model import Magnitude, Origin, Pick, StationMagnitude
from locator.profile import MagnitudeSettings
from locator.statistics import median_error

# The usual scatter of one station's magnitude. It counts as two more stations, so that a few that happen
# to agree do not claim a tiny error.
STATION_SCATTER = 0.3
_SWITCHED_OFF = "the amplitude is switched off"
# The names of the settings that give a scale a network's own formula start so.
_OWN_FORMULA = {"ML": "ml_", "mb_DTV": "dtv_", "Md": "md_"}


@lru_cache(maxsize=16)
def _scales(settings: MagnitudeSettings) -> Mapping[str, Scale]:
    return {scale.type: scale for scale in (MB, local_scale(settings), dtv_scale(settings), MS)}


# Every scale of amplitudes, with its published curve.
SCALES = _scales(DEFAULTS)
# The types of magnitude that picks give.
PICKED_SCALES = (*SCALES, "Md")


class MagnitudeTerms(Protocol):
    def magnitude_term(self, station: str, scale: str, phase: str) -> float:
        """What to add to a magnitude of this station (``NET.STA`` or ``STA``); zero where unknown."""


@runtime_checkable
class LearntCurves(Protocol):
    @property
    def curves(self) -> Sequence[MagnitudeCurve]:
        """Those that the station terms were learnt with."""


class DatedTerms(Protocol):
    def at(self, time: datetime) -> MagnitudeTerms:
        """The terms that hold for an event at this time."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Reading:
    """One amplitude or duration on one scale, uncorrected: a ``value``, or the ``reason`` why there is none.

    ``withheld`` is the value that it would give if it were not switched off. ``published`` is the value by
    the published formula, which a learnt curve starts from, and ``range_km`` the hypocentral distance.
    ``log_period`` is zero where the period is not given.
    """

    pick_index: int
    station: str
    scale: str = ""
    phase: str = ""
    value: float | None = None
    reason: str = ""
    withheld: float | None = None
    published: float | None = None
    range_km: float | None = None
    log_period: float = 0.0


def event_magnitudes(
    picks: Sequence[Pick],
    inventory: Inventory,
    origin: Origin,
    calibration: DatedTerms | None = None,
    settings: MagnitudeSettings = DEFAULTS,
) -> tuple[Magnitude, ...]:
    """An origin's magnitudes, the preferred one first, with the station terms that hold at its time."""
    terms = None if calibration is None else calibration.at(origin.time)
    return compute_magnitudes(picks, with_distances(picks, inventory, origin), terms, settings)


def compute_magnitudes(
    picks: Sequence[Pick],
    origin: Origin,
    terms: MagnitudeTerms | None = None,
    settings: MagnitudeSettings = DEFAULTS,
) -> tuple[Magnitude, ...]:
    """Each of the settings' scales that the picks allow, the preferred one first.

    Distances come from ``origin.arrivals``. The network value is the median over stations, each of which
    counts once.
    """
    by_scale = defaultdict(list)
    for reading in station_readings(picks, origin, settings):
        by_scale[reading.scale].append(reading)
    magnitudes = [
        _network_magnitude(scale, readings, origin, terms, settings)
        for scale, readings in by_scale.items()
        if any(reading.value is not None for reading in readings)
    ]
    return tuple(ranked(magnitudes, settings))


def unused_amplitudes(
    picks: Sequence[Pick], origin: Origin, settings: MagnitudeSettings = DEFAULTS
) -> dict[int, str]:
    """For each pick whose amplitude enters no magnitude, by its index, the reason."""
    reasons = defaultdict(list)
    for reading in read_amplitudes(picks, origin, settings):
        if reading.reason:
            reasons[reading.pick_index].append(reading.reason)
    return {index: "; ".join(dict.fromkeys(texts)) for index, texts in reasons.items()}


def station_readings(
    picks: Sequence[Pick], origin: Origin, settings: MagnitudeSettings = DEFAULTS
) -> list[Reading]:
    return [*read_amplitudes(picks, origin, settings), *read_durations(picks, origin, settings)]


def read_durations(
    picks: Sequence[Pick], origin: Origin, settings: MagnitudeSettings = DEFAULTS
) -> Iterator[Reading]:
    distances_deg = _distances_deg(picks, origin) if "Md" in settings.scales else {}
    for index, pick in enumerate(picks):
        if not (pick.duration_s and 0 < pick.duration_s < math.inf and pick.label in distances_deg):
            continue
        distance_km = distances_deg[pick.label] * KM_PER_DEG
        reading = Reading(pick_index=index, station=pick.label, scale="Md")
        if objection := duration.objection(pick.duration_s, distance_km):
            yield replace(reading, reason=objection)
            continue
        value, published = (
            duration.duration_magnitude(pick.duration_s, distance_km, each) for each in (settings, DEFAULTS)
        )
        reading = replace(
            reading, published=published, range_km=math.hypot(distance_km, origin.depth_km or 0.0)
        )
        if pick.use_duration:
            yield replace(reading, value=value)
        else:
            yield replace(reading, withheld=value, reason="the duration is switched off")


def read_amplitudes(
    picks: Sequence[Pick], origin: Origin, settings: MagnitudeSettings = DEFAULTS
) -> Iterator[Reading]:
    """Each amplitude on the scales that use it or, where none does, on those that turned it down."""
    arrivals = {arrival.pick_index: arrival for arrival in origin.arrivals}
    distances_deg = _distances_deg(picks, origin)
    for index, pick in enumerate(picks):
        if pick.amplitude_nm is None:
            if pick.amplitude:
                yield Reading(pick_index=index, station=pick.label, reason=_why_no_displacement(pick))
            continue
        station, arrival = pick.label, arrivals.get(index)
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
            for reading in _read(index, amplitude, settings):
                if reading.value is not None and not pick.use_amplitude:
                    yield replace(reading, value=None, withheld=reading.value, reason=_SWITCHED_OFF)
                else:
                    yield reading


def published_curve(scale: str, ranges_km: Floats) -> tuple[str, Floats]:
    """A standard reading, in words, and its magnitude at each distance by the published formula."""
    if scale == "Md":
        return "a duration of 30 s", np.array(
            [duration.duration_magnitude(30, km, DEFAULTS) for km in ranges_km]
        )
    amplitudes = (
        AmplitudeAtDistance(
            pick=Pick(station="X"), phase="", amplitude_nm=100.0, distance_deg=km / KM_PER_DEG, depth_km=0.0
        )
        for km in ranges_km.tolist()
    )
    return "100 nm at 1 s", np.array([SCALES[scale].formula(each) for each in amplitudes])


def _why_no_displacement(pick: Pick) -> str:
    if not pick.amplitude_unit:
        return "the amplitude's unit is not known; give it with --amplitude-unit, or on the Import page"
    if pick.amplitude_kind == "velocity" and not pick.period_s:
        return "a velocity needs its period; give it with --amplitude-period, or on the Import page"
    return f"an amplitude in {pick.amplitude_unit} of this kind gives no ground displacement"


def _distances_deg(picks: Sequence[Pick], origin: Origin) -> dict[str, float]:
    """By station, since amplitude lines often have no time, and so no arrival, of their own."""
    return {
        picks[arrival.pick_index].label: arrival.distance_deg
        for arrival in origin.arrivals
        if arrival.distance_deg is not None
    }


def _read(index: int, amplitude: AmplitudeAtDistance, settings: MagnitudeSettings) -> list[Reading]:
    station, fitting = amplitude.pick.label, _scales_for(amplitude, _scales(settings))
    objections = [(scale, scale.objection(amplitude)) for scale in fitting if scale.type in settings.scales]
    if not objections:
        phase = amplitude.pick.amplitude_scale or amplitude.pick.phase or "a pick without a phase"
        reason = f"no scale uses the amplitude of {phase}"
        if fitting:
            reason = f"the profile does not compute {' or '.join(scale.type for scale in fitting)}"
        return [Reading(pick_index=index, station=station, reason=reason)]
    return [
        Reading(
            pick_index=index,
            station=station,
            scale=scale.type,
            phase=scale.branch(amplitude),
            value=scale.formula(amplitude),
            published=SCALES[scale.type].formula(amplitude),
            range_km=math.hypot(amplitude.distance_km, amplitude.depth_km),
            log_period=math.log10(period_s) if (period_s := amplitude.pick.period_s or 0) > 0 else 0.0,
        )
        for scale, objection in objections
        if not objection
    ] or [
        Reading(pick_index=index, station=station, scale=scale.type, reason=objection)
        for scale, objection in objections
    ]


def _scales_for(amplitude: AmplitudeAtDistance, scales: Mapping[str, Scale]) -> list[Scale]:
    named = scales.get(amplitude.pick.amplitude_scale)
    if named is MB and amplitude.distance_deg < MB.distance_deg[0]:
        return [MB, scales["mb_DTV"]]  # agencies label their regional P amplitudes mb too
    if amplitude.pick.amplitude_scale:
        return [named] if named else []
    return [scale for scale in scales.values() if amplitude.phase in scale.phases]


def _network_magnitude(
    scale: str,
    readings: list[Reading],
    origin: Origin,
    terms: MagnitudeTerms | None,
    settings: MagnitudeSettings,
) -> Magnitude:
    curves = terms.curves if isinstance(terms, LearntCurves) else ()
    curve, terms_hold = curve_for(curves, scale, origin.latitude, origin.longitude)
    terms = terms if terms_hold else None
    by_station, corrected = defaultdict(list), set()
    station_magnitudes = []
    for reading in readings:
        value = reading.withheld if reading.value is None else reading.value
        term = 0.0
        if value is not None:
            term = terms.magnitude_term(reading.station, scale, reading.phase) if terms else 0.0
            if term and not reading.reason:
                corrected.add(reading.station)
            if curve and reading.published is not None and reading.range_km is not None:
                term += (
                    float(curve.magnitude(reading.published, reading.range_km, reading.log_period)) - value
                )
            value += term
            if not reading.reason:
                by_station[reading.station].append(value)
        station_magnitudes.append(
            StationMagnitude(
                pick_index=reading.pick_index,
                value=value,
                correction=term,
                used=not reading.reason,
                reason=reading.reason,
            )
        )
    values = [median(repeats) for repeats in by_station.values()]
    scale_error = _scale_error(scale, curve, settings) * (1 - len(corrected) / len(values))
    return Magnitude(
        type=scale,
        value=median(values),
        uncertainty=math.hypot(median_error(values, STATION_SCATTER), scale_error),
        station_count=len(values),
        author="seisloci",
        station_magnitudes=tuple(station_magnitudes),
    )


def _scale_error(scale: str, curve: MagnitudeCurve | None, settings: MagnitudeSettings) -> float:
    """The error that all stations without terms share, which no number of them averages away."""
    if curve:
        return curve.error
    if scale not in _OWN_FORMULA or any(name.startswith(_OWN_FORMULA[scale]) for name in settings.chosen()):
        return 0.0
    return BORROWED_ERROR[scale]
