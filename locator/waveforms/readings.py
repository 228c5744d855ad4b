"""All that one station's records of a located event give: amplitudes, a duration, and P's direction."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

from locator.corrections import AnyCorrections
from locator.errors import InputError
from locator.geodesy import KM_PER_DEG
from locator.magnitude import duration
from locator.model import Origin, Pick, Station
from locator.pick_methods import METHODS, SECOND_PASS
from locator.traveltime import canonical_phase, predict
from locator.traveltime.loader import ModelChoice
from locator.traveltime.phases import FIRST_ONSETS
from locator.waveforms.amplitudes import Path, measure_amplitudes, needed_until, scales_for
from locator.waveforms.components import instruments, polarisation
from locator.waveforms.durations import CodaRunsOnError, measure_duration
from locator.waveforms.record import Record

DIRECTION_FIELDS = ("backazimuth", "backazimuth_uncertainty", "slowness_s_deg", "slowness_uncertainty_s_deg")

# Nearer than this, the P and S times of a detected event place it better than scattered, steep P motion can.
# One sensor that is turned or wired wrongly would only pull it away.
_MIN_DIRECTION_DEG = 10.0
_REGIONAL_DEG = 18.0
_REGIONAL_PHASES = ("Pn", "Pg", "Sn", "Lg")
_DISTANT_PHASES = ("pP", "sP", "PP", "PcP", "PKPdf", "ScS", "SS")
_SAME_ARRIVAL = timedelta(seconds=0.2)
# A pick further than this from the predicted time is not the wave to measure on.
_MAX_PICK_OFFSET = timedelta(seconds=20)
_DIRECTION_WINDOW = timedelta(seconds=30)
_MOVED_SHARE = 0.2


@dataclass(frozen=True, slots=True, kw_only=True)
class StationReadings:
    """``directed`` is the first P pick with its direction; ``notes`` says why anything is missing.

    ``duration`` is a pick of the coda's end. With ``coda_runs_on``, more of the record might give one.
    """

    directed: Pick | None = None
    incidence: float | None = None
    amplitudes: tuple[Pick, ...] = ()
    notes: tuple[str, ...] = ()
    duration: Pick | None = None
    coda_runs_on: bool = False


def first_p(picks: Sequence[Pick]) -> Pick | None:
    """The earliest of a station's picks that times a first P wave."""
    timed = [
        (pick.time, index)
        for index, pick in enumerate(picks)
        if pick.time and canonical_phase(pick.phase) in FIRST_ONSETS
    ]
    return picks[min(timed)[1]] if timed else None


def predicted_times(
    origin: Origin, stations: Sequence[Station], model: ModelChoice, corrections: AnyCorrections | None = None
) -> list[dict[str, datetime]]:
    """For each station, when the phases that an analyst looks for at its distance arrive.

    The first of each type is P or S.
    """
    if not stations:
        return []
    phases = ("P", "S", *_REGIONAL_PHASES, *_DISTANT_PHASES)
    prediction = predict(model, corrections, origin, stations, phases)
    found = []
    for row, distance_deg in enumerate(prediction.distance_deg[:, 0]):
        times: dict[str, datetime] = {}
        for phase in ("P", "S", *(_REGIONAL_PHASES if distance_deg < _REGIONAL_DEG else _DISTANT_PHASES)):
            time = prediction.time(row, phases.index(phase))
            # Lg is made of S waves. Near the source its one speed would put it before the first of them.
            if phase == "Lg" and time and time < times.get("S", time):
                continue
            if time and all(abs(time - other) > _SAME_ARRIVAL for other in times.values()):
                times[phase] = time
        found.append(times)
    return found


def path_to(
    origin: Origin,
    station: Station,
    model: ModelChoice,
    corrections: AnyCorrections | None = None,
    pick: Pick | None = None,
) -> Path | None:
    """P arrives when it was picked, or else when it is predicted. ``None`` where the model has no P."""
    prediction = predict(model, corrections, origin, [station], ("P", "S", "PP"))
    p_time, s_time = prediction.time(0, 0), prediction.time(0, 1)
    distance_deg, depth_km = float(prediction.distance_deg[0, 0]), max(origin.depth_km or 0.0, 0.0)
    if p_time is None:
        return None
    pp_time = prediction.time(0, 2)
    if pick and pick.time and abs(pick.time - p_time) <= _MAX_PICK_OFFSET:
        pp_time = pp_time and pp_time + (pick.time - p_time)
        p_time, s_time = pick.time, s_time and s_time + (pick.time - p_time)
    return Path(
        origin_time=origin.time,
        p_time=p_time,
        s_time=s_time,
        distance_deg=distance_deg,
        depth_km=depth_km,
        pp_time=pp_time,
    )


def window_ends(path: Path) -> list[datetime]:
    """How far a record must reach for each of the measurements that can be made along this path."""
    return [*(needed_until(scale, path) for scale in scales_for(path)), path.p_time + _DIRECTION_WINDOW]


def has_moved(path: Path, measured_at_deg: float) -> bool:
    """Whether what was measured for another distance must be measured again."""
    return abs(measured_at_deg - path.distance_deg) > _MOVED_SHARE * path.distance_deg


def read_station(
    records: Sequence[Record], path: Path, pick: Pick | None, station: Station
) -> StationReadings:
    """A duration and a direction need a pick to time them, and a direction needs three components."""
    amplitudes, notes = measure_amplitudes(records, path)
    readings = StationReadings(
        amplitudes=tuple(replace(one, station=station.code, network=station.network) for one in amplitudes),
        notes=tuple(notes),
    )
    if pick and pick.time and path.distance_deg * KM_PER_DEG <= duration.MAX_DISTANCE_KM:
        try:
            end = replace(measure_duration(records, path), station=station.code, network=station.network)
            readings = replace(readings, duration=end)
        except InputError as error:
            notes.append(f"no duration, since {error}")
            readings = replace(readings, notes=tuple(notes), coda_runs_on=isinstance(error, CodaRunsOnError))
    triples = [group for group in instruments(records) if len(group) == 3]
    if pick is None or pick.time is None or not triples:
        return readings
    try:
        found = polarisation(triples[0], pick.time)
    except InputError as error:
        return replace(readings, notes=(*notes, f"{triples[0][0].stream[:-1]}?: no direction, since {error}"))
    directed = replace(
        pick,
        backazimuth=round(found.backazimuth, 1),
        backazimuth_uncertainty=round(found.backazimuth_uncertainty, 1),
        use_backazimuth=pick.use_backazimuth
        and (pick.method not in (*METHODS, SECOND_PASS) or path.distance_deg >= _MIN_DIRECTION_DEG),
    )
    return replace(readings, directed=directed, incidence=round(found.incidence, 1))
