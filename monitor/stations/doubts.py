"""What could be true of a station but is probably a slip. Such a station is stored once someone confirms."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from locator.geodesy import KM_PER_DEG, distance_azimuth, from_vector, to_vector
from locator.inventory import SAME_SITE_KM
from monitor.stations.checks import MAX_ELEVATION_M
from monitor.stations.differences import spell_distance
from monitor.stations.records import EpochRecord, Placement, StationRecord

# Better surveys and new vaults move a station by less; a wrong digit in the degrees moves it by more.
FAR_MOVE_KM = 10.0
# A network that spreads wider than this says nothing about where its next station belongs.
REGIONAL_KM = 1000.0
# A position is a slip if a simple mistake, undone, brings it this many times nearer to where it belongs.
NEARER = 5.0
INLAND_M = 100.0


@dataclass(frozen=True, slots=True)
class Neighbourhood:
    """The middle of a regional network, and the median distance of its stations from there."""

    centre: Placement
    radius_km: float

    @classmethod
    def of(cls, positions: Sequence[tuple[float, float, float]]) -> "Neighbourhood | None":
        if len(positions) < 2:
            return None
        latitudes, longitudes, elevations_m = np.array(positions).T
        latitude, longitude = from_vector(np.median(to_vector(latitudes, longitudes), axis=0))
        radius_km = float(
            np.median(distance_azimuth(latitude, longitude, latitudes, longitudes)[0]) * KM_PER_DEG
        )
        centre = Placement(
            latitude=float(latitude), longitude=float(longitude), elevation_m=float(np.median(elevations_m))
        )
        return cls(centre, radius_km) if radius_km <= REGIONAL_KM else None


def questions(
    before: StationRecord | None, after: StationRecord, around: Neighbourhood | None, *, typed: bool
) -> list[str]:
    """Questions about the positions that are new in ``after``.

    An elevation that looks like kilometres is always questioned if ``typed``. In a file, whose coastal
    stations would bury the real slips, it takes a former value or the neighbours to raise the doubt.
    """
    known = {epoch.position for epoch in before.epochs} if before else set()
    asked: list[str] = []
    for index, epoch in enumerate(after.epochs):
        if epoch.position not in known:
            former = _former(before, epoch) or (after.epochs[index - 1] if index else None)
            asked += _position_questions(epoch, former, around)
            asked += _elevation_questions(epoch, former, around, typed)
    return asked


def namesake_questions(new: StationRecord, namesakes: Iterable[StationRecord]) -> list[str]:
    """Most bulletins name no networks, so a second place for a code would cost it all their picks."""
    asked = []
    for other in namesakes:
        distances_km = [
            a.distance_km(b)
            for a in new.epochs
            for b in other.epochs
            if a.since < b.until and b.since < a.until
        ]
        if (distance_km := max(distances_km, default=0.0)) > SAME_SITE_KM:
            asked.append(
                f"{other.label} has the same code and lies {spell_distance(distance_km)} away, so picks that "
                "name no network will fit neither. Are they two stations?"
            )
    return asked


def all_in_kilometres(elevations_m: Sequence[float]) -> bool:
    return max(map(abs, elevations_m), default=0) < MAX_ELEVATION_M / 1000 and any(
        e % 1 for e in elevations_m
    )


def _former(before: StationRecord | None, epoch: EpochRecord) -> EpochRecord | None:
    """The stored epoch that this one edits, or else the one that it follows."""
    if before is None or not before.epochs:
        return None
    edited = [old for old in before.epochs if epoch.id and old.id == epoch.id]
    earlier = [old for old in before.epochs if old.since <= epoch.since]
    return (edited or earlier or before.epochs[:1])[-1]


def _position_questions(
    epoch: Placement, former: Placement | None, around: Neighbourhood | None
) -> Iterator[str]:
    here = f"{epoch.latitude:g}, {epoch.longitude:g}"
    if epoch.latitude == epoch.longitude == 0:
        yield "Latitude 0, longitude 0 is in the Gulf of Guinea. Is the position missing?"
    elif former is not None:
        if (distance_km := epoch.distance_km(former)) > FAR_MOVE_KM:
            question = _likely_mistake(epoch, former, 0.0) or "Did it really move that far?"
            yield f"{here} is {spell_distance(distance_km)} from where the station stood. {question}"
    elif around and (question := _likely_mistake(epoch, around.centre, max(around.radius_km, FAR_MOVE_KM))):
        distance_km = epoch.distance_km(around.centre)
        yield f"{here} is {spell_distance(distance_km)} from the other stations. {question}"


def _likely_mistake(place: Placement, expected: Placement, radius_km: float) -> str:
    undone = {
        "Is the longitude's sign wrong? West is negative.": replace(place, longitude=-place.longitude),
        "Is the latitude's sign wrong? South is negative.": replace(place, latitude=-place.latitude),
    }
    if abs(place.longitude) <= 90:
        swapped = replace(place, latitude=place.longitude, longitude=place.latitude)
        undone["Are latitude and longitude swapped?"] = swapped
    distance_km, question = min((other.distance_km(expected), text) for text, other in undone.items())
    return question if NEARER * max(distance_km, radius_km) < place.distance_km(expected) else ""


def _elevation_questions(
    epoch: Placement, former: Placement | None, around: Neighbourhood | None, typed: bool
) -> Iterator[str]:
    elevation_m = epoch.elevation_m
    if not 0 < abs(elevation_m) < MAX_ELEVATION_M / 1000 or (former and former.elevation_m == elevation_m):
        return
    fell = former is not None and abs(former.elevation_m) > INLAND_M
    inland = around is not None and around.centre.elevation_m > INLAND_M
    if fell or (elevation_m % 1 and (typed or inland)):
        yield f"The elevation is {elevation_m:g} m. Is that in kilometres, meaning {elevation_m * 1000:g} m?"
