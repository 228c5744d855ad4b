"""From picks and stations to groups of picks."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from locator import origin_methods
from locator.association import reasons
from locator.association.candidates import Candidate, Finder
from locator.association.growth import REPEAT
from locator.association.pool import Coverage, Pool, is_automatic, is_unnamed, phase_priors
from locator.association.selection import Chooser
from locator.corrections import AnyCorrections, applicable
from locator.errors import StationLookupError
from locator.geodesy import from_vector
from locator.inventory import Inventory
from locator.location.error_model import USUAL_SCALES
from locator.model import Origin, Pick, Station
from locator.profile import AssociationSettings, ErrorScales, Profile, Profiles
from locator.times import from_seconds, to_seconds
from locator.traveltime import PHASES, canonical_phase, load_model
from locator.traveltime.loader import ModelChoice

MIN_STATIONS = AssociationSettings().min_stations
MIN_EVIDENCE = AssociationSettings().min_evidence

# An amplitude is read within this time of the onset, plus as long again as a slow surface wave trails it.
_AMPLITUDE_WINDOW_S = 30.0
_SURFACE_WAVE_LAG = 6.0


@dataclass(frozen=True, slots=True, kw_only=True)
class Group:
    """The picks of one event, in the input's order, and the phase that each was taken for.

    ``origin`` is only as good as association needs: locate the picks for a real one. ``evidence`` is the
    natural logarithm of the odds against the picks' fitting by chance. ``doubt`` says why the event may not
    be real, and is empty where there is no cause.
    """

    pick_indices: tuple[int, ...]
    phases: tuple[str, ...]
    origin: Origin
    evidence: float
    doubt: str = ""

    def named(self, picks: Sequence[Pick]) -> tuple[Pick, ...]:
        """The event's picks, where a picker's that proved to be another phase has that as its name."""
        return tuple(map(renamed, (picks[index] for index in self.pick_indices), self.phases))


@dataclass(frozen=True, slots=True, kw_only=True)
class Association:
    """Events in order of time, and the indices of the picks that belong to none.

    ``reasons`` says of each of those why not, by a key of :data:`locator.association.reasons.REASONS`.
    """

    groups: tuple[Group, ...]
    unassociated: tuple[int, ...]
    warnings: tuple[str, ...] = ()
    reasons: tuple[str, ...] = ()


def renamed(pick: Pick, phase: str) -> Pick:
    """A picker's pick under the name of the phase that it was taken for. A person's name for it stands."""
    usual = "P" if is_unnamed(pick) else canonical_phase(pick.phase)
    return replace(pick, phase=phase) if is_automatic(pick) and phase not in ("", usual) else pick


def associate(
    picks: Sequence[Pick],
    inventory: Inventory,
    *,
    model: ModelChoice = "ak135",
    corrections: AnyCorrections | None = None,
    errors: ErrorScales = USUAL_SCALES,
    min_stations: int = MIN_STATIONS,
    min_evidence: float = MIN_EVIDENCE,
    profiles: Profiles | None = None,
    coverage: Coverage | None = None,
) -> Association:
    """Gather picks into events. The result does not depend on the picks' order.

    ``model``, ``corrections`` and ``errors`` are as for the locator's ``Options``. With ``profiles``, each
    event takes its model, errors, depths and thresholds from the profile where it lies instead.
    ``coverage`` gives the spans in which stations had data, so that the silence of one without any pick
    counts; a station that it leaves out is taken to run about the times of its picks.
    """
    if profiles is None:
        settings = AssociationSettings(min_stations=min_stations, min_evidence=min_evidence)
        # A loaded model serves wherever a profile's model is loaded.
        only = Profile(model=load_model(model), errors=errors, association=settings)  # type: ignore[arg-type]
        profiles = Profiles(default=only)
    stations: dict[int, Station] = {}
    warnings: dict[str, None] = {}
    for index, pick in enumerate(picks):
        try:
            stations[index] = inventory.find(pick.station, pick.time, pick.network)
        except StationLookupError as error:
            warnings[str(error)] = None
    times_s = {index: to_seconds(time) for index in stations if (time := picks[index].time)}
    order = sorted(times_s, key=lambda index: (times_s[index], stations[index].label, _tie(picks[index])))
    onsets = [index for index in order if picks[index].use_time and phase_priors(picks[index])]

    events: list[Candidate] = []
    why = dict.fromkeys(stations, reasons.NO_ONSET)
    if onsets:
        usable = [picks[index] for index in onsets]
        pool = Pool(usable, [stations[index] for index in onsets], coverage)
        chooser = Chooser(Finder(pool, profiles, corrections))
        events = [_without_retriggers(event, pool, usable) for event in chooser.run()]
        why |= zip(onsets, reasons.of_picks(chooser), strict=True)
        used = [each.model for each in chooser.finder.predictors.values()]
        warnings = (
            dict.fromkeys(w for each in used for w in applicable(corrections, each).warnings) | warnings
        )
    members = [
        {onsets[pick]: PHASES[phase] for pick, phase in event.rows[["pick", "phase"]].tolist()}
        for event in events
    ]
    _add_other_readings(members, events, sorted(set(order) - set(onsets)), stations, times_s)
    taken = {index for phases in members for index in phases}
    unassociated = tuple(index for index in range(len(picks)) if index not in taken)
    return Association(
        groups=tuple(_group(*pair) for pair in zip(events, members, strict=True)),
        unassociated=unassociated,
        warnings=tuple(warnings),
        reasons=tuple(why.get(index, reasons.NO_STATION) for index in unassociated),
    )


def _tie(pick: Pick) -> tuple[str, float, str, str, str]:
    return pick.phase, pick.probability or 0.0, pick.method, pick.author, pick.channel


def _without_retriggers(event: Candidate, pool: Pool, picks: Sequence[Pick]) -> Candidate:
    """A second reading of an onset is kept if it is another reader's, and not a picker's second trigger."""
    rows = event.rows
    repeats = (rows["part"] == REPEAT) & pool.automatic[rows["pick"]]
    if not repeats.any():
        return event
    readers = [
        (site, wave, picks[pick].method, picks[pick].author)
        for pick, site, wave in rows[["pick", "site", "wave"]].tolist()
    ]
    first = {reader for reader, repeat in zip(readers, repeats, strict=True) if not repeat}
    return event.with_rows(rows[~repeats | np.array([reader not in first for reader in readers])])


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
        doubt=reasons.doubt(event),
    )
