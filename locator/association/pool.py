"""The picks to be associated and their stations, as arrays, and which event holds each pick."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from locator.geodesy import Floats, east_north, to_vector
from locator.location.priors import unassociated_meanings
from locator.model import Pick, Station
from locator.times import to_seconds
from locator.traveltime import PHASES, canonical_phase
from locator.traveltime.compiled import inner
from locator.traveltime.phases import ARRIVES_AS_S, FIRST_P, FIRST_S, PHASE_INDEX, wave_type
from locator.traveltime.tables import Ints

FREE = -1
# The wave that each phase arrives as: 0 for P and 1 for S.
WAVE = np.array([int(phase in ARRIVES_AS_S) for phase in PHASES])

# When each station had data.
Coverage = Mapping[Station, Sequence[tuple[datetime, datetime]]]

_UNKNOWN_NAMES = ("", "?", "x", "tx", "sx", "px")
_TOO_SLOW = ("T", "I")
# The odds that a picker has taken one wave for the other, when it is sure and when it has no belief at all.
_SWAP_ODDS = (0.005, 0.15)
# A picker knows no branches. Where the crust's waves trail the mantle's they are the stronger, and it may
# take the second P for an S.
_PICKER_MEANINGS = {"P": {"Pg": 0.3, "Sg": 0.03}, "S": {"Sg": 1.0, "Pg": 0.1}}
# Without a coverage, a station is taken to run this long about each pick, or ten of its usual waits.
_RUNNING_S, _RUNNING_WAITS = 1800.0, 10.0
# How often a picker that names nothing reads an S where it reads the P.
_UNNAMED_S_SHARE = 0.4
# A station's own share of S picks outweighs the network's once it has this many P.
_S_SHARE_PICKS = 5.0


# Structured arrays, whose fields the kernels read as attributes.
Records = NDArray[Any]

# A pick has one *guess* for every phase that it may be. ``label`` is 1 if it is named as an S, and
# ``wave_odds`` are its odds of being a first P and a first S. ``heading`` is the tangent along its
# back-azimuth. ``owner`` is the number of the event that holds it, and ``claim`` that event's odds for it.
# The last three fields are those of ``chance``.
ONSET = np.dtype(
    [
        *((name, int) for name in ("site", "label", "first_guess", "end_guess", "owner")),
        *((name, float) for name in ("time_s", "stated_s", "slowness_s_deg", "claim")),
        ("heading", float, 3),
        ("wave_odds", float, 2),
        *((name, float) for name in ("share", "span_s", "coda")),
    ]
)
GUESS = np.dtype([("phase", int), ("odds", float)])
# A site is a station. ``activity`` is its share of the picks, ``s_share`` how often it reports an S for each
# P, and ``keenness`` what it adds to the log odds of reading a P and an S. The spans are when it had data.
SITE = np.dtype(
    [
        ("position", float, 3),
        ("keenness", float, 2),
        *((name, float) for name in ("activity", "s_share")),
        *((name, int) for name in ("first_span", "end_span")),
    ]
)


class Hypocentre(NamedTuple):
    position: Floats
    depth_km: float
    time_s: float


def is_unnamed(pick: Pick) -> bool:
    """Whether the pick has no phase, or the P that a detector with no belief gives to every onset."""
    detected = pick.automatic and pick.probability is None and not pick.phase_fixed
    return (detected and canonical_phase(pick.phase) == "P") or pick.phase.strip().lower() in _UNKNOWN_NAMES


def is_automatic(pick: Pick) -> bool:
    return pick.automatic or pick.probability is not None or is_unnamed(pick)


def phase_priors(pick: Pick) -> dict[str, float]:
    """The phases that a pick may be taken for; none if it is no onset that can be associated."""
    if is_unnamed(pick):
        return unassociated_meanings("", False)
    phase = canonical_phase(pick.phase)
    if not phase or phase in _TOO_SLOW:
        return {}
    odds = unassociated_meanings(phase, pick.phase_fixed)
    if pick.probability is None or pick.phase_fixed or not (wave := wave_type(phase)):
        return odds
    sure, unsure = _SWAP_ODDS
    swap = sure + (unsure - sure) * (1 - min(pick.probability, 1)) ** 2
    return odds | {"S" if wave == "P" else "P": swap} | _PICKER_MEANINGS.get(phase, {})


class Pool:
    def __init__(self, picks: Sequence[Pick], stations: Sequence[Station], coverage: Coverage | None) -> None:
        """``picks`` are in order of time, and ``stations`` holds the station of each."""
        numbers: dict[Station, int] = {}
        site = np.array([numbers.setdefault(station, len(numbers)) for station in stations])
        for station in sorted(coverage or (), key=lambda station: station.label):
            numbers.setdefault(station, len(numbers))
        self.stations = list(numbers)
        self.has_coverage = coverage is not None
        self.automatic: NDArray[np.bool_] = np.array([is_automatic(pick) for pick in picks])
        self.probability = np.array([pick.probability for pick in picks], float)
        position = to_vector([each.latitude for each in numbers], [each.longitude for each in numbers])
        self.position = position
        self.onsets, self.guesses = _onsets(picks, site, position)

        unnamed = np.array([is_unnamed(pick) for pick in picks])
        counts = np.bincount(site, minlength=len(numbers))
        s_counts = np.bincount(site, self.onsets["label"], len(numbers))
        p_counts = counts - s_counts
        s_counts = s_counts + _UNNAMED_S_SHARE * np.bincount(site, unnamed, len(numbers))
        usual = (s_counts.sum() + 0.1) / (p_counts.sum() + 0.1)
        times_s = np.split(self.onsets["time_s"][np.argsort(site, kind="stable")], np.cumsum(counts)[:-1])
        spans = [
            _running(own_s, coverage.get(station) if coverage else None)
            for station, own_s in zip(numbers, times_s, strict=True)
        ]
        self.spans = np.concatenate(spans)
        self.sites = _records(
            SITE,
            position=position,
            activity=(counts + 0.1) / (counts + 0.1).sum(),
            s_share=np.minimum((s_counts + _S_SHARE_PICKS * usual) / (p_counts + _S_SHARE_PICKS), 1.0),
            first_span=np.cumsum([0, *map(len, spans[:-1])]),
            end_span=np.cumsum([*map(len, spans)]),
        )

    def distances_deg(self, place: Floats) -> Floats:
        """From a place to each site."""
        return np.asarray(np.degrees(np.arccos(np.clip(self.position @ place, -1, 1))))


def _onsets(picks: Sequence[Pick], site: Ints, position: Floats) -> tuple[Records, Records]:
    priors = [phase_priors(pick) for pick in picks]
    first_guess = np.cumsum([0, *map(len, priors)])
    phase = np.array([PHASE_INDEX[name] for each in priors for name in each])
    odds = np.array([value for each in priors for value in each.values()], float)
    firsts = [np.isin(phase, [PHASE_INDEX[name] for name in wave]) for wave in (FIRST_P, FIRST_S)]
    # The other wave's crustal branch is a later phase, and no first arrival.
    label = WAVE[phase[first_guess[:-1]]]
    firsts[0] &= (phase == PHASE_INDEX["P"]) | (np.repeat(label, np.diff(first_guess)) == 0)
    east, north = east_north(position[site])
    bearing = np.radians(np.array([p.backazimuth if p.use_backazimuth else None for p in picks], float))
    onsets = _records(
        ONSET,
        time_s=np.array([to_seconds(pick.time) for pick in picks if pick.time]),
        site=site,
        label=label,
        stated_s=np.array([pick.uncertainty_s or np.nan for pick in picks]),
        heading=east * np.sin(bearing)[:, None] + north * np.cos(bearing)[:, None],
        slowness_s_deg=np.array([p.slowness_s_deg if p.use_slowness else None for p in picks], float),
        wave_odds=np.column_stack([np.maximum.reduceat(odds * first, first_guess[:-1]) for first in firsts]),
        first_guess=first_guess[:-1],
        end_guess=first_guess[1:],
        owner=np.full(len(picks), FREE),
    )
    return onsets, _records(GUESS, phase=phase, odds=odds)


def _records(kind: np.dtype[Any], **columns: NDArray[Any]) -> Records:
    records = np.zeros(len(next(iter(columns.values()))), kind)
    for name, column in columns.items():
        records[name] = column
    return records


def _running(times_s: Floats, known: Sequence[tuple[datetime, datetime]] | None) -> Floats:
    """When a station had data, as rows of start and end that do not overlap."""
    if known:
        spans = np.array(sorted((to_seconds(start), to_seconds(end)) for start, end in known))
    elif len(times_s):
        wait_s = float(np.median(np.diff(times_s))) if len(times_s) > 1 else 0.0
        spans = times_s[:, None] + max(_RUNNING_S, _RUNNING_WAITS * wait_s) * np.array([-1, 1])
    else:
        return np.empty((0, 2))
    ends_s = np.maximum.accumulate(spans[:, 1])
    breaks = spans[1:, 0] > ends_s[:-1]
    return np.column_stack([spans[np.append(True, breaks), 0], ends_s[np.append(breaks, True)]])


@inner
def first_after(onsets: Records, time_s: float) -> int:
    """The first pick that is not before this time."""
    low, high = 0, len(onsets)
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if onsets[middle].time_s < time_s else (low, middle)
    return low
