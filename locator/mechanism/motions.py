"""First motions on the focal sphere, from picks and an origin."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import special
from scipy.stats import qmc

from locator.channel_codes import is_horizontal
from locator.errors import StationLookupError
from locator.geodesy import KM_PER_DEG, Floats, destination, wrap_degrees
from locator.inventory import Inventory
from locator.model import MAX_DEPTH_KM, Origin, Pick, Station, working_depth_km
from locator.statistics import ONE_SIGMA, at_confidence, radius_for
from locator.traveltime import canonical_phase, load_model, predict_first
from locator.traveltime.loader import ModelChoice
from locator.traveltime.phases import FIRST_ONSETS

# The hypocentres that stand for an origin's uncertainty, beside the origin itself.
TRIALS = 11
# Standard errors for an origin that states none: typical of a local network's catalogue.
UNSTATED_EPICENTRE_KM, UNSTATED_DEPTH_KM = 1.0, 2.0
# A depth that was held or is missing is known about as well as the thickness of the seismic crust.
UNKNOWN_DEPTH_KM = 5.0
# An onset that is this uncertain may have been read a whole swing late.
_VAGUE_ONSET_S = 0.2
SIGNS = {"positive": 1, "negative": -1}


@dataclass(frozen=True, slots=True, kw_only=True)
class FirstMotion:
    """The first swing of P at a station: a ``sign`` of 1 is up, and −1 down.

    The ray leaves the source at ``azimuth`` and ``takeoff_angle``, in degrees from straight down. ``trials``
    holds those two angles from other hypocentres that the origin's errors allow. A motion with a ``reason``
    is shown but not used.
    """

    station: str
    sign: int
    azimuth: float
    takeoff_angle: float
    impulsive: bool = True
    distance_km: float | None = None
    trials: tuple[tuple[float, float], ...] = ()
    pick_index: int | None = None
    reason: str = ""


def has_first_motion(pick: Pick) -> bool:
    return pick.polarity in SIGNS and (not pick.phase or canonical_phase(pick.phase) in FIRST_ONSETS)


def first_motions(
    picks: Sequence[Pick], inventory: Inventory, origin: Origin, model: ModelChoice = "ak135"
) -> list[FirstMotion]:
    """The polarities of first P waves, with their rays in ``model``. Unknown stations are left out.

    A station counts once: by an analyst's pick before an automatic one, and then by its earliest.
    """
    placed: list[tuple[int, Station]] = []
    for index, pick in enumerate(picks):
        if has_first_motion(pick):
            try:
                placed.append((index, inventory.sensor_of(pick, origin.time)))
            except StationLookupError:
                continue
    if not placed:
        return []
    stations, earth = [station for _, station in placed], load_model(model)
    own, *others = (predict_first(earth, None, trial, stations) for trial in _hypocentres(origin, stations))
    motions = [
        FirstMotion(
            station=station.label,
            sign=SIGNS[picks[index].polarity],
            azimuth=float(own.azimuth[row]),
            takeoff_angle=float(own.takeoff_angle[row]),
            impulsive=_is_impulsive(picks[index], str(own.phase[row])),
            distance_km=float(own.distance_deg[row] * KM_PER_DEG),
            trials=tuple(
                (float(ray.azimuth[row]), float(ray.takeoff_angle[row]))
                for ray in (other if np.isfinite(other.takeoff_angle[row]) else own for other in others)
            ),
            pick_index=index,
            reason=_objection(picks[index], origin, index),
        )
        for row, (index, station) in enumerate(placed)
        if np.isfinite(own.takeoff_angle[row])
    ]
    return _once_per_station(motions, picks, origin)


def _is_impulsive(pick: Pick, phase: str) -> bool:
    """As its reader says. Otherwise a head wave, a vague onset and an automatic reading are not."""
    if pick.onset:
        return pick.onset == "impulsive"
    return phase != "Pn" and not pick.automatic and (pick.uncertainty_s or 0.0) < _VAGUE_ONSET_S


def _objection(pick: Pick, origin: Origin, index: int) -> str:
    if not pick.use_polarity:
        return "the polarity is switched off"
    if is_horizontal(pick.channel):
        return "it was read on a horizontal component"
    if pick.automatic and any(each.pick_index == index and each.suspect for each in origin.arrivals):
        return "the automatic pick does not fit the origin"
    return ""


def _once_per_station(motions: list[FirstMotion], picks: Sequence[Pick], origin: Origin) -> list[FirstMotion]:
    def rank(motion: FirstMotion) -> tuple[object, ...]:
        pick = picks[motion.pick_index or 0]
        return pick.automatic, pick.time is None, pick.time or origin.time

    best: dict[str, FirstMotion] = {}
    for motion in sorted((motion for motion in motions if not motion.reason), key=rank):
        best.setdefault(motion.station, motion)
    return [
        motion
        if motion.reason or best[motion.station] is motion
        else replace(motion, reason="another pick gives this station's polarity")
        for motion in motions
    ]


def _hypocentres(origin: Origin, stations: Sequence[Station]) -> list[Origin]:
    """The origin, and then trials that are spread evenly through its errors, taken as normal."""
    major_km = minor_km = UNSTATED_EPICENTRE_KM
    heading = 0.0
    if ellipse := origin.ellipse:
        radius = radius_for(ellipse.confidence)
        major_km, minor_km, heading = ellipse.major_km / radius, ellipse.minor_km / radius, ellipse.azimuth
    if origin.depth_km is None or origin.depth_fixed:
        sigma_km = UNKNOWN_DEPTH_KM
    elif origin.depth_uncertainty_km is None:
        sigma_km = UNSTATED_DEPTH_KM
    else:
        sigma_km = at_confidence(origin.depth_uncertainty_km, origin.depth_confidence, ONE_SIGMA)
    depth_km = working_depth_km(origin.depth_km)
    down, along, across = _normal_points().T
    along, across = along * major_km, across * minor_km
    latitudes, longitudes = destination(
        origin.latitude,
        origin.longitude,
        np.minimum(np.hypot(along, across) / KM_PER_DEG, 90.0),
        heading + np.degrees(np.arctan2(across, along)),
    )[:2]
    # A trial that would lie in the air is mirrored in the ground.
    ground_km = min(depth_km, -float(np.median([station.elevation_m for station in stations])) / 1000)
    depths_km = np.minimum(ground_km + np.abs(depth_km + down * sigma_km - ground_km), MAX_DEPTH_KM)
    places = zip(latitudes.tolist(), wrap_degrees(longitudes).tolist(), depths_km.tolist(), strict=True)
    return [origin, *(replace(origin, latitude=y, longitude=x, depth_km=z) for y, x, z in places)]


def _normal_points() -> Floats:
    # The sequence's first point is a corner of the cube, which has no normal value.
    points = special.ndtri(qmc.Halton(3, scramble=False).random(TRIALS + 1)[1:])
    return np.asarray((points - points.mean(axis=0)) / points.std(axis=0))
