"""From picks and stations to groups of picks."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

from locator import origin_methods
from locator.association.candidate import Candidate
from locator.association.pool import Pool, is_unnamed, phase_priors
from locator.association.selection import Chooser
from locator.corrections import AnyCorrections, applicable
from locator.errors import StationLookupError
from locator.geodesy import from_vector
from locator.inventory import Inventory
from locator.location.error_model import USUAL_SCALES
from locator.model import Origin, Pick, Station
from locator.profile import AssociationSettings, ErrorScales
from locator.times import from_seconds, to_seconds
from locator.traveltime import PHASES, load_model
from locator.traveltime.loader import ModelChoice

MIN_STATIONS = AssociationSettings().min_stations
MIN_EVIDENCE = AssociationSettings().min_evidence

# An amplitude is read within this time of the onset, plus as long again as a slow surface wave trails it.
_AMPLITUDE_WINDOW_S = 30.0
_SURFACE_WAVE_LAG = 6.0


@dataclass(frozen=True, slots=True, kw_only=True)
class Group:
    """The picks of one event, in the input's order, and the phase that each was taken for.

    ``origin`` is only as good as gathering needs: locate the picks for a real one. ``evidence`` is the
    natural logarithm of the odds against the picks' fitting by chance.
    """

    pick_indices: tuple[int, ...]
    phases: tuple[str, ...]
    origin: Origin
    evidence: float

    def named(self, picks: Sequence[Pick]) -> tuple[Pick, ...]:
        """The event's picks, where a detector's that proved to be no first P has its phase as its name."""
        own = zip((picks[index] for index in self.pick_indices), self.phases, strict=True)
        return tuple(
            replace(pick, phase=phase) if is_unnamed(pick) and phase not in ("", "P") else pick
            for pick, phase in own
        )


@dataclass(frozen=True, slots=True, kw_only=True)
class Association:
    """Events in order of time, and the indices of the picks that belong to none."""

    groups: tuple[Group, ...]
    unassociated: tuple[int, ...]
    warnings: tuple[str, ...] = ()


def associate(
    picks: Sequence[Pick],
    inventory: Inventory,
    *,
    model: ModelChoice = "ak135",
    corrections: AnyCorrections | None = None,
    errors: ErrorScales = USUAL_SCALES,
    min_stations: int = MIN_STATIONS,
    min_evidence: float = MIN_EVIDENCE,
) -> Association:
    """Gather picks into events. The result does not depend on the picks' order.

    ``model``, ``corrections`` and ``errors`` are as for the locator's ``Options``.
    """
    model = load_model(model)
    applied = applicable(corrections, model)
    stations: dict[int, Station] = {}
    warnings = dict.fromkeys(applied.warnings)
    for index, pick in enumerate(picks):
        try:
            stations[index] = inventory.find(pick.station, pick.time, pick.network)
        except StationLookupError as error:
            warnings[str(error)] = None
    times_s = {index: to_seconds(time) for index in stations if (time := picks[index].time)}
    order = sorted(times_s, key=lambda index: (times_s[index], stations[index].label, picks[index].phase))
    onsets = [index for index in order if picks[index].use_time and phase_priors(picks[index])]

    events: list[Candidate] = []
    if onsets:
        pool = Pool([picks[index] for index in onsets], [stations[index] for index in onsets], model)
        events = Chooser(pool, model, applied, errors, min_stations, min_evidence).run()
    members = [
        {onsets[pick]: PHASES[phase] for pick, phase in zip(event.picks, event.phases, strict=True)}
        for event in events
    ]
    _add_other_readings(members, events, sorted(set(order) - set(onsets)), stations, times_s)
    taken = {index for phases in members for index in phases}
    return Association(
        groups=tuple(_group(*pair) for pair in zip(events, members, strict=True)),
        unassociated=tuple(index for index in range(len(picks)) if index not in taken),
        warnings=tuple(warnings),
    )


def _add_other_readings(
    members: list[dict[int, str]],
    events: list[Candidate],
    readings: list[int],
    stations: dict[int, Station],
    times_s: dict[int, float],
) -> None:
    """Give an amplitude, or a pick that is switched off, to the last event to arrive at its station."""
    arrived: dict[Station, list[tuple[float, int]]] = defaultdict(list)
    for number, phases in enumerate(members):
        for index in phases:
            arrived[stations[index]].append((times_s[index], number))
    for index in readings:
        time_s = times_s[index]
        if earlier := [arrival for arrival in arrived[stations[index]] if arrival[0] <= time_s]:
            onset_s, number = max(earlier)
            travel_s = onset_s - events[number].source.time_s
            if time_s - onset_s <= _AMPLITUDE_WINDOW_S + _SURFACE_WAVE_LAG * travel_s:
                members[number][index] = ""


def _group(event: Candidate, phases: dict[int, str]) -> Group:
    latitude, longitude = from_vector(event.source.position)
    origin = Origin(
        time=from_seconds(round(event.source.time_s, 3)),
        latitude=float(latitude),
        longitude=float(longitude),
        depth_km=event.source.depth_km,
        method=origin_methods.ASSOCIATION,
    )
    indices = tuple(sorted(phases))
    return Group(
        pick_indices=indices,
        phases=tuple(phases[index] for index in indices),
        origin=origin,
        evidence=event.evidence,
    )
