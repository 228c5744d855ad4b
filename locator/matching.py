"""Deciding whether a report tells of an event that a catalogue has already."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import NamedTuple

from locator.geodesy import distance_km
from locator.model import Event, Origin

# Known events this near in time are examined. The time of one without an origin is its first pick's.
WINDOW = timedelta(minutes=20)
# Two agencies' origins of one event lie this close; so do two revisions by one agency.
SAME_EVENT_S, SAME_EVENT_KM = 10.0, 100.0
# One origin, as two formats round it.
SAME_ORIGIN_S, SAME_ORIGIN_KM = 0.11, 1.5
SAME_PICK_S = 0.5
# Two readings of one phase at one station that differ by more than this are of different events.
OTHER_EVENT_S = 10.0
# Tables count their events from 1. An agency's ids are at least this long, and nobody else's are like those
# that are twice as long and hold letters too.
_MIN_ID_LENGTH = 5


class Known(NamedTuple):
    """An event in the catalogue. Of two that fit a report equally, the lower ``key`` wins.

    ``picks`` holds the station, phase and time of each. ``reported`` is whether any origin came from outside,
    and ``prime_authors`` names the authors of those that their own reports preferred. ``other_names`` are the
    ids under which it has been reported.
    """

    key: int
    time: datetime
    name: str = ""
    origins: Sequence[Origin] = ()
    picks: Sequence[tuple[str, str, datetime]] = ()
    reported: bool = False
    prime_authors: frozenset[str] = frozenset()
    other_names: frozenset[str] = frozenset()


def event_time(event: Event) -> datetime | None:
    return event.origin.time if event.origin else min((p.time for p in event.picks if p.time), default=None)


def same_origin(a: Origin, b: Origin) -> bool:
    """Whether the known origin ``a`` is the reported ``b``. Files may name an author by the agency alone."""
    named_alike = b.author.casefold() in (a.author.casefold(), a.agency.casefold()) or not (
        a.author and b.author
    )
    depth_alike = abs((a.depth_km or 0) - (b.depth_km or 0)) <= 0.1
    return named_alike and depth_alike and _near(a, b, SAME_ORIGIN_S, SAME_ORIGIN_KM)


def match(reports: Sequence[Event], known: Sequence[Known]) -> list[int | None]:
    """For each report, the key of the known event that it tells of, if any. No two get the same."""
    scored = [
        (score, -index, -each.key)
        for index, (report, time) in enumerate(zip(reports, map(event_time, reports), strict=True))
        for each in known
        if time and abs(each.time - time) <= WINDOW
        if (score := _likeness(report, each))
    ]
    found: list[int | None] = [None] * len(reports)
    for _, index, key in sorted(scored, reverse=True):
        if found[-index] is None and -key not in found:
            found[-index] = -key
    return found


def _likeness(report: Event, known: Known) -> float:
    """Above 0 for the same event, and the higher the surer."""
    shared, clashing, compared = _compare_picks(report, known.picks)
    if shared >= 2 and shared > compared / 2:
        return 3 + shared / compared
    if _is_revision(report, known):
        return 3.5
    if clashing > shared:
        return 0
    origins = known.origins
    same_name = bool(report.id) and report.id == known.name
    if report.origin is None or not origins:
        # A bare number is what a table calls its only event, and names nothing outside that table.
        return float(same_name and (shared > 0 or report.id != "1"))
    if any(same_origin(ours, theirs) for ours in origins for theirs in report.origins):
        return 3
    close = [origin for origin in origins if _near(origin, report.origin, SAME_EVENT_S, SAME_EVENT_KM)]
    other_agency = report.origin.author not in known.prime_authors
    if close and (same_name or other_agency):
        return (
            1 + same_name + 1 / (2 + min(abs((o.time - report.origin.time).total_seconds()) for o in close))
        )
    return float(same_name and not known.reported and not report.picks)


def _is_revision(report: Event, known: Known) -> bool:
    """Under an agency's id, an event is the same however far it is moved."""
    if len(report.id) < _MIN_ID_LENGTH or report.id not in known.other_names:
        return False
    author = report.origin.author if report.origin else ""
    unmistakable = len(report.id) >= 2 * _MIN_ID_LENGTH and any(letter.isalpha() for letter in report.id)
    return unmistakable or bool(author and author in known.prime_authors)


def _compare_picks(report: Event, stored: Sequence[tuple[str, str, datetime]]) -> tuple[int, int, int]:
    """Of the readings that both hold for a station and phase: how many agree, clash, and there are."""
    times = defaultdict(list)
    for station, phase, time in stored:
        times[station.upper(), phase].append(time)
    gaps_s = [
        min(abs((time - pick.time).total_seconds()) for time in times[key])
        for pick in report.picks
        if pick.time and (key := (pick.station.upper(), pick.phase)) in times
    ]
    return sum(gap <= SAME_PICK_S for gap in gaps_s), sum(gap > OTHER_EVENT_S for gap in gaps_s), len(gaps_s)


def _near(a: Origin, b: Origin, seconds: float, km: float) -> bool:
    if abs((a.time - b.time).total_seconds()) > seconds:
        return False
    return distance_km(a, b) <= km
