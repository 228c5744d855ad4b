"""From an event's records to its moment magnitude."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from datetime import datetime, timedelta

from locator.corrections import AnyCorrections
from locator.geodesy import KM_PER_DEG
from locator.inventory import is_at
from locator.model import Origin, Pick, Station, working_depth_km
from locator.moment.brune import Moment, fit_moment
from locator.moment.rock import RockColumn, Wave
from locator.moment.spectra import WINDOW_SHARE, Onsets, station_spectrum
from locator.traveltime import canonical_phase, load_model, predict
from locator.traveltime.loader import ModelChoice
from locator.traveltime.phases import BRANCHES
from locator.waveforms import Record

# The law of spreading is that of crustal waves.
MAX_DISTANCE_KM = 1000.0
# A window is lengthened to hold this many periods of the corner, up to a limit that suits Mw 7.
CORNER_PERIODS, MAX_WINDOW_S = 10.0, 100.0

_PASSES = 3
_MIN_RANGE_KM = 0.01
# A pick that departs from the predicted time by more than these is of some other wave.
_MAX_PICK_SHARE, _MAX_PICK_S = 0.3, 2.0
_SLOWEST_S_KM_S = 2.5


def measure_moment(
    records: Iterable[Record],
    origin: Origin,
    picks: Sequence[Pick] = (),
    model: ModelChoice = "ak135",
    *,
    wave: Wave = "S",
    corrections: AnyCorrections | None = None,
    switched_off: Collection[str] = (),
) -> Moment:
    """Mw, corner frequency and stress drop from the spectra of one wave.

    Records need their sensors. Windows open at the ``picks``, or else at the times that ``model`` predicts.
    Stations in ``switched_off``, by ``NET.STA``, are fitted but not counted.
    """
    by_station: dict[str, list[Record]] = defaultdict(list)
    places: dict[str, Station] = {}
    for record in records:
        if record.sensor:
            by_station[record.sensor.station.label].append(record)
            places[record.sensor.station.label] = record.sensor.station
    earth = load_model(model)
    depth_km = working_depth_km(origin.depth_km)
    rock, stations = RockColumn.above(earth, depth_km), list(places.values())
    paths = []
    if stations:
        prediction = predict(earth, corrections, origin, stations, ("P", "S"))
        for row, station in enumerate(stations):
            distance_km = float(prediction.distance_deg[row, 0]) * KM_PER_DEG
            p, s = prediction.time(row, 0), prediction.time(row, 1)
            if p and s and distance_km <= MAX_DISTANCE_KM:
                range_km = max(math.hypot(distance_km, depth_km + station.elevation_m / 1000), _MIN_RANGE_KM)
                paths.append((range_km, station.label, _onsets(Onsets(origin.time, p, s), station, picks)))
    min_length_s = 0.0
    for _ in range(_PASSES):
        spectra = [
            station_spectrum(by_station[label], label, range_km, onsets, rock, wave, min_length_s)
            for range_km, label, onsets in sorted(paths)
        ]
        moment = fit_moment(spectra, wave, float(rock.vs_km_s[-1]), switched_off)
        if moment.likely_corner_hz is None:
            break
        shortest_s = max(min_length_s, min(each.length_s for each in spectra if not each.reason))
        min_length_s = min(CORNER_PERIODS / moment.likely_corner_hz, MAX_WINDOW_S)
        if min_length_s < 1.3 * shortest_s:
            break
    return moment


def needed_span(origin: Origin, distance_km: float) -> tuple[datetime, datetime]:
    """The records that a station at this distance may be asked for."""
    s_time_s = math.hypot(distance_km, origin.depth_km or 0.0) / _SLOWEST_S_KM_S
    length = timedelta(seconds=max(MAX_WINDOW_S, WINDOW_SHARE * s_time_s))
    return origin.time - length, origin.time + timedelta(seconds=s_time_s) + length


def _onsets(predicted: Onsets, station: Station, picks: Sequence[Pick]) -> Onsets:
    """An S that was not picked is delayed in proportion to its P."""
    read = {}
    for wave in ("P", "S"):
        allowed = timedelta(seconds=_MAX_PICK_S + _MAX_PICK_SHARE * predicted.travel_time_s(wave))
        times = [
            pick.time
            for pick in picks
            if is_at(pick, station.network, station.code)
            and pick.time
            and pick.use_time
            and canonical_phase(pick.phase) in (wave, *BRANCHES[wave])
            and pick.time > predicted.origin
            and abs(pick.time - predicted.of(wave)) <= allowed
        ]
        if times:
            read[wave] = min(times)
    p = read.get("P", predicted.p)
    stretch = predicted.travel_time_s("S") / max(predicted.travel_time_s("P"), 1e-6)
    s = read.get("S", predicted.s + (p - predicted.p) * stretch)
    return Onsets(predicted.origin, p, s, "".join(read)) if s > p else predicted
