"""An event as the readers of line-by-line bulletins gather it."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from datetime import datetime

from locator.formats import limits
from locator.model import Arrival, Ellipse, Event, FocalMechanism, Magnitude, Origin, Pick

# The name of the event that gathers the picks which a file gives to none.
UNASSIGNED = "unassigned"


@dataclass(kw_only=True)
class Draft:
    """The first origin and magnitude are the preferred ones, and ``arrivals`` are that origin's."""

    id: str = ""
    type: str = ""
    description: str = ""
    agency: str = ""
    origins: list[Origin] = field(default_factory=list)
    magnitudes: list[Magnitude] = field(default_factory=list)
    mechanisms: list[FocalMechanism] = field(default_factory=list)
    picks: list[Pick] = field(default_factory=list)
    arrivals: list[Arrival] = field(default_factory=list)
    comments: list[str] = field(default_factory=list)

    def add(self, pick: Pick, arrival: Arrival | None = None) -> None:
        """The arrival is given the pick's index and phase."""
        limits.check_pick_count(len(self.picks) + 1)
        if arrival:
            self.arrivals.append(replace(arrival, pick_index=len(self.picks), phase=pick.phase))
        self.picks.append(pick)

    def add_duration(self, station: str, duration_s: float | None, *, used: bool = True) -> bool:
        """Give a coda's duration to the station's first P that has none; returns whether there is one."""
        for index, pick in enumerate(self.picks) if duration_s else ():
            if pick.station == station and pick.phase[:1] == "P" and pick.duration_s is None:
                self.picks[index] = replace(pick, duration_s=duration_s, use_duration=used)
                return True
        return False

    def event(self) -> Event:
        origins = list(self.origins)
        if origins:
            origins[0] = replace(origins[0], arrivals=tuple(self.arrivals))
        event = Event(
            id=self.id,
            type=self.type,
            agency=self.agency,
            description=self.description,
            picks=tuple(self.picks),
            origins=tuple(origins),
            magnitudes=tuple(self.magnitudes),
            mechanisms=tuple(replace(each, origin_index=0 if origins else None) for each in self.mechanisms),
            comments=tuple(self.comments),
        )
        return with_preferences(event)


def with_preferences(event: Event) -> Event:
    """The event, naming as preferred the origin and magnitude that stand for it."""
    return replace(
        event, preferred_origin_index=event.origin_index, preferred_magnitude_index=event.magnitude_index
    )


def with_distinct_ids(
    events: Iterable[Event], warn: Callable[[str], object] | None = None
) -> Iterator[Event]:
    """A repeated id gets a suffix, since a table would make one event of the two."""
    taken: dict[str, int] = {}
    for event in events:
        name = event.id
        while name in taken:
            taken[event.id] += 1
            name = f"{event.id}-{taken[event.id]}"
        taken[name] = 1
        if name != event.id and warn:
            warn("several events have one id; the later ones get -2, -3 and so on after it")
        yield event if name == event.id else replace(event, id=name)


def id_of_time(time: datetime) -> str:
    """The name of an event in the formats that give it none."""
    return f"{time.year:04d}{time:%m%d%H%M%S}"


def error_circle(radius_km: float | None) -> Ellipse | None:
    """For the formats that give one horizontal error, at no stated confidence."""
    if radius_km is None or radius_km <= 0:
        return None
    return Ellipse(major_km=radius_km, minor_km=radius_km, azimuth=0.0, confidence=None)
