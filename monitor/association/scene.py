"""All that the association of one stretch depends on, read as if none had gone before."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta

import numpy as np
from django.db.models import ForeignObjectRel, Q

from locator import model
from locator.geodesy import EARTH_RADIUS_KM, to_vector
from locator.inventory import Inventory
from locator.pick_methods import METHODS, SECOND_PASS
from locator.profile import Profiles
from locator.times import Span, joined_spans
from locator.waveforms import amplitudes
from monitor.association.models import SPREAD, STRETCH, Detection
from monitor.events import convert
from monitor.events.models import AUTOMATIC_AUTHOR, Change, Event, Origin, Pick, Report
from monitor.events.setup import network_inventory
from monitor.stations.codes import Code, is_among
from monitor.stations.queries import example_codes
from monitor.waveforms import archive, queries
from monitor.waveforms.models import Segment, Unscanned

# The rates of picks and of events, and where events happen, are learnt from this long before a stretch.
_MIN_LEAD = timedelta(minutes=15)
# An event's picks come within this time, and as long again as an S takes to cross the network.
_MIN_TAIL, _SLOWEST_KM_S = timedelta(minutes=5), 3.0
# Slower channels give no picks, so they are no witnesses either.
_MIN_RATE_HZ = 5.0
_SECOND = timedelta(seconds=1)


@dataclass(frozen=True, slots=True)
class Reading:
    """A pick as it first came. ``rows`` is the row that stands for it, and then those that this replaced.

    ``original`` is the one of them that association had not yet renamed, nor a measurement added to. A
    ``free`` pick has no event, or one that association may take it from.
    """

    pick: model.Pick
    rows: tuple[Pick, ...]
    original: Pick
    free: bool

    @property
    def event_id(self) -> int | None:
        return self.rows[0].event_id

    @property
    def time(self) -> datetime:
        assert self.pick.time
        return self.pick.time


@dataclass(frozen=True, slots=True)
class Stored:
    """An event about the stretch. ``detection`` is there only while association may change its picks."""

    event: Event
    reported: bool
    untouched: bool
    detection: Detection | None
    origin: Origin | None

    @property
    def is_ours(self) -> bool:
        """Whether nothing but association speaks for it."""
        return self.untouched and not self.reported


@dataclass(slots=True)
class Scene:
    """The real stations' picks, or the examples'. ``readings`` has all those of each detection."""

    start: datetime
    example: bool
    readings: list[Reading]
    events: dict[int, Stored]
    inventory: Inventory = field(init=False)

    def __post_init__(self) -> None:
        self.inventory = network_inventory([each.pick for each in self.readings])

    @property
    def end(self) -> datetime:
        return self.start + STRETCH

    def is_earlier(self, event_id: int | None) -> bool:
        """Whether an earlier stretch has detected the event. Its picks are then not this one's to give."""
        detection = self.events[event_id].detection if event_id else None
        return detection is not None and detection.stretch < self.start

    def window(self) -> Span:
        """The time whose picks are associated. A small network's is short."""
        first, last = widest_window(self.start)
        codes = {(r.pick.network, r.pick.station): r.time for r in self.readings if first <= r.time < last}
        found = (self.inventory.get(code, time, network) for (network, code), time in codes.items())
        places = np.array([to_vector(each.latitude, each.longitude) for each in found if each]).reshape(-1, 3)
        across_km = float(np.linalg.norm(np.ptp(places, axis=0))) * EARTH_RADIUS_KM if len(places) else 0.0
        tail = min(_MIN_TAIL + timedelta(minutes=round(across_km / _SLOWEST_KM_S / 60)), SPREAD)
        return self.start - max(tail, _MIN_LEAD), self.end + tail

    def coverage(self, window: Span, profiles: Profiles) -> dict[model.Station, list[Span]]:
        """When our pickers have listened at each station, to the second."""
        spans: dict[Code, list[Span]] = defaultdict(list)
        for stream, start, end in archive.availability(
            Segment.objects.overlapping(*window).filter(rate_hz__gte=_MIN_RATE_HZ)
        ):
            network, code, *_ = stream.split(".")
            spans[network, code].append((max(start, window[0]), min(end, window[1])))
        # Live data in which a quick look has found no onset are silent already.
        unheard = Unscanned.objects.exclude(streamed=True, fresh=False)
        waiting = unheard.filter(start__lt=window[1], end__gt=window[0])
        for network, code, start, end in waiting.values_list("network", "station", "start", "end"):
            parts = ((a, min(b, start), max(a, end), b) for a, b in spans.get((network, code), ()))
            spans[network, code] = [
                span for four in parts for span in (four[:2], four[2:]) if span[0] < span[1]
            ]
        examples, coverage = example_codes(), {}
        networks = defaultdict(list)
        for network, code in spans:
            networks[code].append(network)
        for site in queries.sites_of(sorted(spans)):
            namesakes = ((network, code) for _, code in site.codes for network in networks[code])
            own = _joined(
                span for codes in namesakes if is_among(site.codes, *codes) for span in spans[codes]
            )
            station = self.inventory.get(site.station, own[0][0], site.network) if own else None
            listens = station and profiles.picker_at(station).enabled
            if station and listens and ((station.network, station.code) in examples) == self.example:
                coverage[station] = own
        return coverage


def widest_window(start: datetime) -> Span:
    return start - SPREAD, start + STRETCH + SPREAD


def events_about(start: datetime, end: datetime) -> list[int]:
    """Those that can have picks in this time."""
    near = Event.objects.filter(time__range=(start - SPREAD, end)).values_list("pk", flat=True)
    detected = Detection.objects.filter(stretch__range=(start - STRETCH - SPREAD, end))
    return sorted({*near, *detected.values_list("pk", flat=True)})


def read_scenes(start: datetime) -> list[Scene]:
    """Made-up stations are no witnesses of real events, so the two are associated apart."""
    first, last = widest_window(start)
    events = _stored(events_about(first, last))
    detected = [pk for pk, each in events.items() if each.detection]
    others = [pk for pk in events if not events[pk].detection]
    timed = Pick.objects.filter(time__isnull=False)
    rows = [
        *timed.filter(Q(event=None) | Q(event__in=others), time__gte=first, time__lt=last, removed=False),
        *timed.filter(event__in=detected),
    ]
    by_id, examples = {row.pk: row for row in rows}, example_codes()
    readings: dict[bool, list[Reading]] = {False: [], True: []}
    for row in rows:
        if not (row.removed or (row.event_id and _is_measured(row))):
            stored = events[row.event_id] if row.event_id else None
            example = stored.event.example if stored else (row.network, row.station) in examples
            readings[example].append(_reading(row, by_id, stored))
    return [
        Scene(
            start,
            example,
            sorted(own, key=lambda each: (each.time, each.pick.label, each.pick.phase, each.original.pk)),
            {pk: each for pk, each in events.items() if each.event.example == example},
        )
        for example, own in readings.items()
    ]


def _is_measured(row: Pick) -> bool:
    """What was read because of an event is no evidence for it."""
    return row.automatic and row.author in (SECOND_PASS, amplitudes.AUTHOR)


def _reading(row: Pick, by_id: dict[int, Pick], stored: Stored | None) -> Reading:
    rows = [row]
    while (older := by_id.get(rows[-1].replaces_id or 0)) and older.event_id == row.event_id:
        rows.append(older)
    free = stored is None
    if stored and stored.detection:
        given = row.author in METHODS and any(each.pk in stored.detection.pick_ids for each in rows)
        free = given or not stored.reported
    original = row
    for older in rows[1:] if stored and free else ():
        if (older.time, older.probability, older.method) != (row.time, row.probability, row.method):
            break
        original = older
    return Reading(convert.to_pick(original), tuple(rows), original, free)


def _stored(ids: Sequence[int]) -> dict[int, Stored]:
    reported = set(Report.objects.filter(event__in=ids).values_list("event", flat=True))
    changes = Change.objects.filter(event__in=ids).exclude(action="import")
    touched = set(changes.exclude(author__in=("", AUTOMATIC_AUTHOR)).values_list("event", flat=True))
    for relation in _authored_relations():
        rows = relation.related_model._default_manager.filter(**{f"{relation.field.name}__in": ids})  # type: ignore[union-attr]
        touched.update(
            rows.exclude(author__in=("", AUTOMATIC_AUTHOR)).values_list(relation.field.name, flat=True)
        )
    origins = Origin.objects.filter(event__in=ids, reported=True, rejected=False).order_by("prime", "pk")
    theirs, detections = {row.event_id: row for row in origins}, Detection.objects.in_bulk(ids)
    events = {}
    for event in Event.objects.filter(pk__in=ids).select_related("preferred_origin").order_by("time", "pk"):
        untouched = not event.is_reviewed and event.pk not in touched
        origin = (theirs.get(event.pk) if untouched else None) or event.preferred_origin
        detection = detections.get(event.pk) if untouched else None
        events[event.pk] = Stored(event, event.pk in reported, untouched, detection, origin)
    return events


def _authored_relations() -> Iterable[ForeignObjectRel]:
    """Other apps' work on events, such as a scientist's analysis, that would go with a withdrawn event."""
    return (
        relation
        for relation in Event._meta.related_objects
        if relation.field.model._meta.app_label != Event._meta.app_label
        and any(column.name == "author" for column in relation.field.model._meta.fields)
    )


def _joined(spans: Iterable[Span]) -> list[Span]:
    """To the second."""
    return joined_spans((a.replace(microsecond=0), b.replace(microsecond=0) + _SECOND) for a, b in spans)
