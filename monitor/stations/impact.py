"""The picks and events that depend on a station."""

from collections.abc import Iterable
from functools import reduce
from operator import or_

from django.db.models import Exists, OuterRef, Q, QuerySet

from monitor.events.models import Event, Pick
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


def picked(stations: QuerySet[Station]) -> QuerySet[Station]:
    """Those of the stations whose code a pick names."""
    return stations.filter(Exists(Pick.objects.filter(station=OuterRef("code"))))


def stranded_picks(before: StationRecord, after: StationRecord) -> int:
    """How many picks a change leaves at a code or a time that the station no longer answers to."""
    kept = picks_at(after) if before.key != after.key else Pick.objects.none()
    lost = (shift for shift in shifts(before, after) if not shift.after)
    picks = _during(picks_at(before), lost).exclude(pk__in=kept)
    return picks.count()


def affected_events(revision: Revision) -> QuerySet[Event]:
    """The events with a pick at a time for which this revision changed or removed the station's position."""
    if not revision.moved:
        return Event.objects.none()
    before = StationRecord.from_json(revision.before)
    after = revision.after and StationRecord.from_json(revision.after)
    picks = _during(picks_at(before), (shift for shift in shifts(before, after) if shift.before))
    return Event.objects.filter(pk__in=picks.filter(removed=False).values("event_id"))


def _during(picks: QuerySet[Pick], spans: Iterable[Shift]) -> QuerySet[Pick]:
    conditions = [Q(time__gte=span.start, time__lt=span.end) for span in spans]
    return picks.filter(reduce(or_, conditions)) if conditions else picks.none()
