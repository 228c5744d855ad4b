"""The picks and events that depend on a station."""

from collections.abc import Iterable
from functools import reduce
from operator import or_
from typing import Any

from django.db.models import Exists, OuterRef, Q, QuerySet, Value
from django.db.models.lookups import Exact

from monitor.events.models import Pick
from monitor.stations.differences import Shift, shifts
from monitor.stations.models import Revision, Station
from monitor.stations.records import StationRecord


def picks_at(station: StationRecord) -> QuerySet[Pick]:
    """The picks that may resolve to this station, by the rules of :class:`locator.inventory.Inventory`."""
    picks = Pick.objects.filter(station__in={station.code, station.code.upper(), station.code.lower()})
    if station.network:
        return picks.filter(Q(network="") | Q(network__iexact=station.network))
    namesakes = Station.objects.filter(code__iexact=station.code, network__code__iexact=OuterRef("network"))
    return picks.filter(Q(network="") | ~Exists(namesakes))


def has_picks() -> Exists:
    """The condition on stations that a pick names them."""
    networks = (
        Q(network="") | Q(network=OuterRef("network__code")) | Q(Exact(Value(""), OuterRef("network__code")))
    )
    return Exists(Pick.objects.filter(networks, station=OuterRef("code")))


def stranded_picks(before: StationRecord, after: StationRecord) -> int:
    """How many picks a change leaves at a code or a time that the station no longer answers to."""
    kept = picks_at(after) if before.key != after.key else Pick.objects.none()
    lost = (shift for shift in shifts(before, after) if not shift.after)
    picks = _during(picks_at(before), lost).exclude(pk__in=kept)
    return picks.count()


def affected_event_ids(revision: Revision) -> list[int]:
    """The events with a pick whose station this revision or import moved or took away, latest first."""
    times: dict[int, Any] = {}
    for move in [revision] if revision.moved else revision.parts.filter(moved=True):
        before = StationRecord.from_json(move.before)
        after = move.after and StationRecord.from_json(move.after)
        picks = _during(picks_at(before), (shift for shift in shifts(before, after) if shift.before))
        times.update(picks.filter(removed=False, event__isnull=False).values_list("event_id", "time"))
    return sorted(times, key=lambda pk: (times[pk], pk), reverse=True)


def _during(picks: QuerySet[Pick], spans: Iterable[Shift]) -> QuerySet[Pick]:
    conditions = [Q(time__gte=span.start, time__lt=span.end) for span in spans]
    return picks.filter(reduce(or_, conditions)) if conditions else picks.none()
