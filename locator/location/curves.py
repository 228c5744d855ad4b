"""An event's δt curves, S−P and P−O circles and back-azimuth rays, as GeoJSON."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from itertools import islice
from typing import Any

import numpy as np

from locator import features
from locator.errors import InputError, StationLookupError
from locator.geodesy import KM_PER_DEG, Floats, distance_azimuth
from locator.inventory import Inventory
from locator.location.classical import distances_from_s_minus_p, distances_from_travel_time
from locator.location.hyperbola import TravelCurve, delta_t_band, delta_t_paths
from locator.location.lines import circle, ray, to_geometry
from locator.location.pairs import telling_pairs
from locator.model import DEFAULT_DEPTH_KM, Arrival, Origin, Pick, Station
from locator.statistics import CONFIDENCE, sigmas_for
from locator.times import to_seconds
from locator.traveltime import EarthModel, canonical_phase, load_model
from locator.traveltime.loader import ModelChoice
from locator.traveltime.phases import BRANCHES, FIRST_P, FIRST_S, PHASE_INDEX

__all__ = ["delta_t_curve", "event_curves"]

Feature = dict[str, Any]

# Bulletins give these names to first arrivals at distances where the model has no such branch.
_AS_FIRST = {branch: wave for wave, branches in BRANCHES.items() for branch in branches[1:]}
_SAME_WAVE_S = 0.05
_USUAL_SIGMA_S = 1.0
_RAY_DEG = 170.0
_RAY_OVERSHOOT = 1.5
# So many pairs are tried for each curve wanted, since a wrong reading leaves its pairs without a curve.
_TRIES = 3


@dataclass(frozen=True, slots=True)
class _Reading:
    """A pick's onset. ``correction_s`` is what an origin added to the model's time, if one is known."""

    index: int
    station: Station
    phase: str
    time_s: float
    sigma_s: float
    correction_s: float | None
    distance_deg: float | None

    @property
    def corrected_s(self) -> float:
        return self.time_s - (self.correction_s or 0.0)


@dataclass
class _Drawing:
    model: EarthModel
    depth_km: float
    near: Origin | None
    bands: bool = False
    warnings: list[str] = field(default_factory=list)

    def delta_t(self, readings: Sequence[_Reading], limit: int) -> Iterator[Feature]:
        if len(readings) < 2:
            return
        sigmas_s = np.array([reading.sigma_s for reading in readings])
        for i, j in islice(telling_pairs(self._gradients(readings), sigmas_s), _TRIES * limit):
            yield from self.pair(readings[i], readings[j])

    def pair(self, first: _Reading, second: _Reading) -> Iterator[Feature]:
        curves = self._travel_curve(first), self._travel_curve(second)
        delta_t_s = second.corrected_s - first.corrected_s
        seconds = round(second.time_s - first.time_s, 3)
        label = f"{second.station.code} − {first.station.code} = {seconds:g} s"
        if not (paths := delta_t_paths(*curves, delta_t_s)):
            self.warnings.append(f"no source at {self.depth_km:g} km depth gives {label}")
            return
        curve = _feature("delta_t", (first, second), paths, label, seconds=seconds)
        if self.bands:
            error_s = sigmas_for(CONFIDENCE) * float(np.hypot(first.sigma_s, second.sigma_s))
            rings = delta_t_band(*curves, delta_t_s, error_s, self.near or first.station)
            curve["properties"] |= {"error_s": error_s, "band": [ring.round(5).tolist() for ring in rings]}
        yield curve

    def s_minus_p(self, readings: Sequence[_Reading]) -> Iterator[Feature]:
        p = next((reading for reading in readings if reading.phase in FIRST_P), None)
        s = next((reading for reading in readings if reading.phase in FIRST_S), None)
        if p and s:
            radii_deg = distances_from_s_minus_p(
                s.corrected_s - p.corrected_s,
                model=self.model,
                depth_km=self.depth_km,
                phases=(p.phase, s.phase),
            )
            yield from self._circle(
                "s_minus_p", (p, s), radii_deg, f"{s.phase}−{p.phase}", s.time_s - p.time_s
            )

    def p_minus_o(self, first: _Reading, origin_time: datetime) -> Iterator[Feature]:
        origin_s = to_seconds(origin_time)
        radii_deg = distances_from_travel_time(
            first.corrected_s - origin_s, model=self.model, depth_km=self.depth_km, phase=first.phase
        )
        return self._circle("p_minus_o", (first,), radii_deg, f"{first.phase}−O", first.time_s - origin_s)

    def backazimuth(self, index: int, station: Station, pick: Pick) -> Feature:
        assert pick.backazimuth is not None
        length_deg = _RAY_DEG
        if self.near:
            reach, _, _ = distance_azimuth(
                station.latitude, station.longitude, self.near.latitude, self.near.longitude
            )
            length_deg = min(_RAY_OVERSHOOT * float(reach) + 0.05, 179.0)
        properties = {
            "kind": "backazimuth",
            "stations": [station.code],
            "picks": [index],
            "phases": [pick.phase],
            "label": f"{station.code} back-azimuth {pick.backazimuth:g}°",
            "backazimuth": pick.backazimuth,
        }
        geometry = to_geometry(ray(station.latitude, station.longitude, pick.backazimuth, length_deg))
        return features.feature(geometry, properties)

    def _circle(
        self, kind: str, readings: Sequence[_Reading], radii_deg: Sequence[float], name: str, seconds: float
    ) -> Iterator[Feature]:
        station, seconds = readings[0].station, round(seconds, 3)
        label = f"{station.code} {name} = {seconds:g} s"
        if not radii_deg:
            self.warnings.append(f"no source at {self.depth_km:g} km depth gives {label}")
        for radius_deg in radii_deg:
            paths = circle(station.latitude, station.longitude, radius_deg)
            yield _feature(kind, readings, paths, label, seconds=seconds, distance_deg=radius_deg)

    def _travel_curve(self, reading: _Reading) -> TravelCurve:
        # A branch that arrives first goes on as the first arrival, or its curve would end with its name.
        phase = reading.phase
        if phase in _AS_FIRST and reading.distance_deg is not None:
            named_s, first_s = (
                self.model.travel_time(name, reading.distance_deg, self.depth_km)
                for name in (phase, _AS_FIRST[phase])
            )
            phase = _AS_FIRST[phase] if abs(named_s - first_s) < _SAME_WAVE_S else phase
        # An origin's correction already holds the station's height.
        height = reading.correction_s is None
        return TravelCurve.of(reading.station, phase, self.model, self.depth_km, height=height)

    def _gradients(self, readings: Sequence[_Reading]) -> Floats:
        """Slowness vectors at the source, which for want of an origin is put under the first station."""
        source = self.near or readings[0].station
        places = np.array([(reading.station.latitude, reading.station.longitude) for reading in readings])
        distance_deg, azimuth, _ = distance_azimuth(source.latitude, source.longitude, *places.T)
        phases = [PHASE_INDEX[reading.phase] for reading in readings]
        slowness = self.model.interpolate(self.model.slownesses_s_deg, phases, distance_deg, self.depth_km)
        direction = np.column_stack([np.sin(np.radians(azimuth)), np.cos(np.radians(azimuth))])
        return direction * slowness[:, None] / KM_PER_DEG


def delta_t_curve(
    first: Station,
    second: Station,
    seconds: float,
    *,
    model: ModelChoice = "ak135",
    depth_km: float = DEFAULT_DEPTH_KM,
    phase: str = "P",
) -> dict[str, Any]:
    """Every source whose wave reaches ``second`` this long after ``first``, as a GeoJSON MultiLineString.

    It has no coordinates where the pair does not allow such a difference.
    """
    curves = (TravelCurve.of(station, phase, load_model(model), depth_km) for station in (first, second))
    return to_geometry(delta_t_paths(next(curves), next(curves), seconds))


def event_curves(
    picks: Sequence[Pick],
    inventory: Inventory,
    *,
    model: ModelChoice = "ak135",
    depth_km: float = DEFAULT_DEPTH_KM,
    near: Origin | None = None,
    origin_time: datetime | None = None,
    limit: int = 12,
    bands: bool = False,
) -> dict[str, Any]:
    """A FeatureCollection with at most ``limit`` curves of each kind, and ``warnings`` for what has none.

    ``near`` guides the choice of pairs. Where it has arrivals, their phases and corrections are taken and
    the picks that it did not use are passed over. ``origin_time`` adds P−O circles. With ``bands``, a δt
    curve has its 90% ``error_s``, and as ``band`` the rings of the area within that error.
    """
    drawing = _Drawing(load_model(model), depth_km, near, bands)
    arrivals = {arrival.pick_index: arrival for arrival in near.arrivals} if near else {}
    onsets: list[_Reading] = []
    directions: dict[Station, tuple[int, Pick]] = {}
    for index, pick in enumerate(picks):
        try:
            station = inventory.find(pick.station, pick.time, pick.network)
        except StationLookupError as error:
            drawing.warnings.append(str(error))
            continue
        if reading := _reading(index, pick, station, arrivals.get(index)):
            onsets.append(reading)
        if pick.backazimuth is not None and pick.use_backazimuth:
            directions.setdefault(station, (index, pick))

    by_station: dict[Station, list[_Reading]] = defaultdict(list)
    for reading in sorted(onsets, key=lambda reading: reading.time_s):
        by_station[reading.station].append(reading)
    firsts = [readings[0] for readings in by_station.values()]
    kinds = (
        drawing.delta_t(firsts, limit),
        (feature for readings in by_station.values() for feature in drawing.s_minus_p(readings)),
        (feature for first in firsts if origin_time for feature in drawing.p_minus_o(first, origin_time)),
        (drawing.backazimuth(index, station, pick) for station, (index, pick) in directions.items()),
    )
    curves = features.collection(feature for kind in kinds for feature in islice(kind, limit))
    return curves | {"warnings": list(dict.fromkeys(drawing.warnings))}


def curve_of_pair(
    picks: Sequence[Pick],
    indices: Sequence[int],
    inventory: Inventory,
    *,
    model: ModelChoice,
    depth_km: float,
    near: Origin | None,
) -> Feature:
    """The δt curve of two picks with its band, even where one is switched off, so that its fault shows."""
    arrivals = {each.pick_index: replace(each, time_used=True) for each in near.arrivals} if near else {}
    readings = []
    for index in indices:
        pick = replace(picks[index], use_time=True)
        station = inventory.find(pick.station, pick.time, pick.network)
        if not (reading := _reading(index, pick, station, arrivals.get(index))):
            raise InputError(f"{pick.station} {pick.phase} is no onset of a phase that has travel times")
        readings.append(reading)
    if readings[0].station.label == readings[1].station.label:
        raise InputError("a δt curve needs two stations")
    drawing = _Drawing(load_model(model), depth_km, near, bands=True)
    if not (curve := next(drawing.pair(*sorted(readings, key=lambda each: each.time_s)), None)):
        raise InputError(drawing.warnings[0])
    return curve


def _reading(index: int, pick: Pick, station: Station, arrival: Arrival | None) -> _Reading | None:
    if pick.time is None or not pick.use_time or (arrival and not arrival.time_used):
        return None
    correction_s = arrival.correction_s if arrival else None
    phase = canonical_phase((arrival and arrival.phase) or pick.phase or "P")
    if correction_s is None and not pick.phase_fixed:
        phase = _AS_FIRST.get(phase, phase)
    sigma_s = (arrival and arrival.sigma_s) or float(np.hypot(_USUAL_SIGMA_S, pick.uncertainty_s or 0.0))
    distance_deg = arrival.distance_deg if arrival else None
    return (
        _Reading(index, station, phase, to_seconds(pick.time), sigma_s, correction_s, distance_deg)
        if phase
        else None
    )


def _feature(
    kind: str, readings: Sequence[_Reading], paths: list[Floats], label: str, **values: float
) -> Feature:
    properties = {
        "kind": kind,
        "stations": [station.code for station in dict.fromkeys(reading.station for reading in readings)],
        "picks": [reading.index for reading in readings],
        "phases": [reading.phase for reading in readings],
        "label": label,
    }
    return features.feature(to_geometry(paths), properties | values)
