"""Scoring a relocation under a version on the events that it learnt from, and on the others."""

from collections.abc import Iterable, Sequence
from statistics import median

from locator.geodesy import distance_km
from monitor.calibration import queries
from monitor.calibration.models import Mark
from monitor.events.models import Origin
from monitor.relocation.causes import Group
from monitor.relocation.models import Move, Relocation


def by_training(relocation: Relocation) -> list[Group]:
    """An event's known origin is the one that a scientist marked, or else the one it was imported with."""
    if relocation.version is None:
        return []
    solved = relocation.moves.filter(latitude__isnull=False).order_by()
    events = solved.values("event")
    reported = Origin.objects.filter(event__in=events, reported=True, rejected=False).order_by("prime", "pk")
    known = {origin.event_id: origin for origin in reported}
    marks = Mark.objects.filter(event__in=events).select_related("origin")
    known |= {mark.event_id: mark.origin for mark in marks if mark.origin}
    trained = {queries.catalogue_event_id(name) for name in relocation.version.calibration.events}
    moves = list(solved.select_related("old_origin"))
    return [
        _group(name, chosen, known)
        for name, seen in (("unseen", False), ("used in training", True))
        if (chosen := [move for move in moves if (move.event_id in trained) == seen])
    ]


def _group(name: str, moves: Sequence[Move], known: dict[int, Origin]) -> Group:
    pairs = [(move, known[move.event_id]) for move in moves if move.event_id in known]
    return Group(
        name=name,
        count=len(moves),
        rms_before_s=_median(move.old_origin.rms_s for move in moves if move.old_origin),
        rms_after_s=_median(move.rms_s for move in moves),
        known_count=len(pairs),
        error_before_km=_median(
            distance_km(move.old_origin, truth)
            for move, truth in pairs
            if move.old_origin and move.old_origin != truth
        ),
        error_after_km=_median(
            distance_km(Origin(latitude=move.latitude or 0.0, longitude=move.longitude or 0.0), truth)
            for move, truth in pairs
        ),
    )


def _median(values: Iterable[float | None]) -> float | None:
    given = [value for value in values if value is not None]
    return median(given) if given else None
