"""What the picks of reference events show of each station's bias."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime

from locator.calibration.calibration import SAME_SITE_KM
from locator.calibration.learner import Readings
from locator.calibration.magnitudes import MagnitudeReading
from locator.calibration.times import TimeReading
from locator.corrections import ModelId
from locator.errors import InputError, StationLookupError
from locator.geodesy import KM_PER_DEG, distance_azimuth, distance_km
from locator.inventory import Inventory
from locator.magnitude import compute_magnitudes, with_distances
from locator.magnitude.network import station_readings
from locator.magnitude.preference import WELL_MEASURED_STATIONS
from locator.mechanism.motions import first_motions, has_first_motion
from locator.model import (
    MIN_POLARITIES,
    ArrayReading,
    Arrival,
    Event,
    Magnitude,
    Origin,
    Pick,
    Station,
    working_depth_km,
)
from locator.profile import MagnitudeSettings
from locator.statistics import CONFIDENCE, radius_for
from locator.traveltime import EarthModel, canonical_phase, load_model, predict
from locator.traveltime.loader import ModelChoice
from locator.traveltime.phases import BRANCHES, CORE_P, PHASE_INDEX, alternatives

# What makes a located origin well constrained, unless the user says otherwise.
MIN_STATIONS = 5
MAX_GAP = 180.0
# An origin time that the picks contradict by more than this was rounded or guessed.
MAX_TIME_SHIFT_S = 5.0
# An epicentre's 90% ellipse may reach this share of its distance from an array: a standard error of under 3°.
MAX_EPICENTRE_ERROR_SHARE = 0.1
_SCALE_NAMES = {
    "mb": "mb",
    "MB": "mb",
    "Mb": "mb",
    "ML": "ML",
    "Ml": "ML",
    "ml": "ML",
    "MS": "Ms",
    "Ms": "Ms",
}


@dataclass(frozen=True, slots=True, kw_only=True)
class Reference:
    """An event whose place is trusted. ``magnitudes`` are an outside catalogue's, the most trusted first.

    If directions helped to place the origin, its arrivals must say so. The true epicentre lies within
    ``accuracy_km`` of it, nine times in ten.
    """

    event: str
    picks: Sequence[Pick]
    origin: Origin
    magnitudes: Sequence[Magnitude] = ()
    time_known: bool = True
    magnitude_settings: MagnitudeSettings = field(default_factory=MagnitudeSettings)
    accuracy_km: float = 0.0


def observe(
    references: Iterable[Reference],
    inventory: Inventory,
    model: ModelChoice = "ak135",
    warn: Callable[[str], object] = lambda _: None,
) -> Readings:
    """Compare each pick with what ``model`` predicts, uncalibrated, from the reference origin."""
    arrays: list[ArrayReading] = []
    times: list[TimeReading] = []
    magnitudes: list[MagnitudeReading] = []
    polarities = []
    loaded = load_model(model)
    for reference in references:
        event = _Event(reference, inventory, loaded, warn)
        arrays += event.array_readings()
        times += event.time_readings()
        magnitudes += event.magnitude_readings()
        if sum(map(has_first_motion, reference.picks)) > MIN_POLARITIES:
            polarities.append(
                (reference.origin.time, first_motions(reference.picks, inventory, reference.origin, loaded))
            )
    return Readings(
        arrays=arrays,
        times=at_latest_sites(times),
        magnitudes=magnitudes,
        polarities=polarities,
        layers=loaded.layers,
    )


def is_constrained(origin: Origin, min_stations: float = MIN_STATIONS, max_gap: float = MAX_GAP) -> bool:
    """An origin passes where it does not state its stations or its gap, as a known source does not."""
    return (origin.station_count or min_stations) >= min_stations and (origin.gap or 0.0) <= max_gap


def reference_magnitudes(event: Event) -> list[Magnitude]:
    """An event's reported magnitudes, those of its preferred origin first."""
    preferred = event.origin_index or 0
    return sorted(event.magnitudes, key=lambda magnitude: magnitude.origin_index != preferred)


class _Event:
    def __init__(
        self, reference: Reference, inventory: Inventory, model: EarthModel, warn: Callable[[str], object]
    ) -> None:
        from locator.location import (
            Options,
        )  # compiles on import, which applying a calibration must not wait for

        self.reference, self.inventory = reference, inventory
        self.model = ModelId(model.name, model.key)
        self.options = Options(model=model, depth_km=working_depth_km(reference.origin.depth_km))
        self.stations: dict[int, Station] = {}
        for index, pick in enumerate(reference.picks):
            try:
                self.stations[index] = inventory.find(pick.station, self._time(pick), pick.network)
            except StationLookupError as error:
                warn(str(error))
        self.explained = (
            self._explain(reference.origin) if self.stations else replace(reference.origin, arrivals=())
        )

    def time_readings(self) -> Iterator[TimeReading]:
        shift_s = (self.explained.time - self.reference.origin.time).total_seconds()
        known = self.reference.time_known and abs(shift_s) <= MAX_TIME_SHIFT_S
        seen = set()
        error_deg = self.reference.accuracy_km / radius_for(CONFIDENCE) / KM_PER_DEG
        for arrival in map(self._as_named, self.explained.arrivals):
            pick, station = self.reference.picks[arrival.pick_index], self.stations.get(arrival.pick_index)
            if (
                not (station and pick.time and pick.use_time and arrival.sigma_s)
                or pick.differences_only
                or arrival.residual_s is None
            ):
                continue
            if (station.label, arrival.phase) in seen:  # agencies repeat each other's picks
                continue
            seen.add((station.label, arrival.phase))
            distance_deg, backazimuth = _direction(station, self.explained)
            yield TimeReading(
                event=self.reference.event,
                station=station,
                phase=arrival.phase,
                reported_as=canonical_phase(pick.phase),
                time=pick.time,
                distance_deg=distance_deg,
                backazimuth=backazimuth,
                residual_s=arrival.residual_s + (shift_s if known else 0.0),
                sigma_s=arrival.sigma_s,
                origin_time_known=known,
                place_error_s=error_deg * (arrival.predicted_slowness_s_deg or 0.0),
                model=self.model,
                depth_km=self.reference.origin.depth_km,
            )

    def array_readings(self) -> Iterator[ArrayReading]:
        """An array is never judged by an origin that its own direction helped to place."""
        picks, origin = self.reference.picks, self.reference.origin
        helped = {
            self.stations[arrival.pick_index].label
            for arrival in origin.arrivals
            if (arrival.backazimuth_used or arrival.slowness_used) and arrival.pick_index in self.stations
        }
        independent = self._placed_by_times() if helped else None
        for index, station in self.stations.items():
            pick = picks[index]
            source = independent if station.label in helped else self.explained
            if pick.backazimuth is None or source is None:
                continue
            arrival = source.arrivals[index]
            distance_deg, backazimuth = _direction(station, source)
            error_km = max(source.ellipse.major_km if source.ellipse else 0.0, self.reference.accuracy_km)
            if (
                arrival.predicted_slowness_s_deg
                and error_km <= MAX_EPICENTRE_ERROR_SHARE * distance_deg * KM_PER_DEG
            ):
                yield ArrayReading(
                    array=station.label,
                    predicted_backazimuth=backazimuth,
                    backazimuth=pick.backazimuth,
                    predicted_slowness_s_deg=arrival.predicted_slowness_s_deg,
                    slowness_s_deg=pick.slowness_s_deg,
                    phase=arrival.phase,
                    time=self._time(pick),
                    event=self.reference.event,
                )

    def magnitude_readings(self) -> Iterator[MagnitudeReading]:
        """mb_DTV is tied to mb where there is one, and Md to the catalogue's magnitude or else to our ML.

        Otherwise stations are levelled with each other, or with the catalogue where they are too few.
        """
        picks = self.reference.picks
        origin = with_distances(picks, self.inventory, self.reference.origin)
        own = {
            magnitude.type: magnitude.value
            for magnitude in compute_magnitudes(picks, origin, settings=self.reference.magnitude_settings)
            if (magnitude.station_count or 0) >= WELL_MEASURED_STATIONS
        }
        outside = {
            _SCALE_NAMES.get(each.type, each.type): each.value for each in reversed(self.reference.magnitudes)
        }
        for reading in station_readings(picks, origin, self.reference.magnitude_settings):
            if reading.scale == "mb_DTV":
                target = outside.get("mb", own.get("mb", outside.get("mb_DTV", outside.get("M"))))
            elif reading.scale == "Md":
                target = next((each.value for each in self.reference.magnitudes), own.get("ML"))
            else:
                target = None if reading.scale in own else outside.get(reading.scale)
            station = self.stations.get(reading.pick_index)
            if station and reading.value is not None and (target is not None or reading.scale in own):
                distance_deg, backazimuth = _direction(station, origin)
                yield MagnitudeReading(
                    event=self.reference.event,
                    station=station.label,
                    scale=reading.scale,
                    phase=reading.phase,
                    time=self._time(picks[reading.pick_index]),
                    distance_deg=distance_deg,
                    backazimuth=backazimuth,
                    value=reading.value,
                    reference=target,
                    published=reading.published,
                    range_km=reading.range_km,
                    log_period=reading.log_period,
                    latitude=origin.latitude,
                    longitude=origin.longitude,
                )

    def _as_named(self, arrival: Arrival) -> Arrival:
        """An analyst's name stands wherever that phase exists. The model is here to be corrected."""
        pick, station = self.reference.picks[arrival.pick_index], self.stations.get(arrival.pick_index)
        names = alternatives(pick.phase)
        if pick.automatic or not (station and pick.time) or len(names) != 1 or names[0] not in PHASE_INDEX:
            return arrival
        if arrival.phase in (*names, *BRANCHES.get(names[0], ())):
            return arrival
        named = predict(self.options.model, None, self.explained, [station], names[0])
        # Beyond the core's shadow, P is the usual name of PKP.
        if (expected := named.time(0)) is None or (names[0] == "P" and arrival.phase in CORE_P):
            return arrival
        return replace(
            arrival,
            phase=str(named.phase[0]),
            residual_s=(pick.time - expected).total_seconds(),
            predicted_slowness_s_deg=float(named.slowness_s_deg[0]),
        )

    def _time(self, pick: Pick) -> datetime:
        return pick.time or self.reference.origin.time

    def _explain(self, origin: Origin) -> Origin:
        """The residuals at an epicentre. The time is left free, lest a wrong one mislead phase names."""
        from locator.location import evaluate

        assert self.options.depth_km is not None
        place = (
            self.reference.picks,
            self.inventory,
            origin.latitude,
            origin.longitude,
            self.options.depth_km,
        )
        try:
            explained = evaluate(*place, options=self.options)
        except InputError:  # no pick has a time to fit the origin's to; directions and amplitudes remain
            explained = evaluate(*place, origin.time, self.options)
        return replace(explained, ellipse=origin.ellipse)

    def _placed_by_times(self) -> Origin | None:
        from locator.location import locate

        picks = [replace(pick, use_backazimuth=False, use_slowness=False) for pick in self.reference.picks]
        location = locate(picks, self.inventory, self.options)
        return self._explain(location.solutions[0].to_origin()) if location.status == "located" else None


def _direction(station: Station, origin: Origin) -> tuple[float, float]:
    distance_deg, backazimuth, _ = distance_azimuth(
        station.latitude, station.longitude, origin.latitude, origin.longitude
    )
    return float(distance_deg), float(backazimuth)


def at_latest_sites(readings: list[TimeReading]) -> list[TimeReading]:
    """Of a station that has moved, only the readings from where it stands now."""
    latest = {each.station.label: each.station for each in sorted(readings, key=lambda each: each.time)}
    kept = set()
    for epoch in {each.station for each in readings}:
        if distance_km(epoch, latest[epoch.label]) <= SAME_SITE_KM:
            kept.add(epoch)
    return [each for each in readings if each.station in kept]
