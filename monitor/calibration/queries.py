"""The version in force, and which events and tables a calibration learns from."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from django.db.models import Q, QuerySet

from locator import model
from monitor.calibration.models import Activation, Mark, Policy, ReadingTable, Version
from monitor.events.calibrations import ActiveCalibration
from monitor.events.models import Event, LocationStatus, Origin, ReviewStatus

READING_FIELDS = tuple(model.ArrayReading.__dataclass_fields__)
_EVENT_NAME = re.compile(r"event (\d+)")


@dataclass(frozen=True, slots=True)
class Choice:
    """A reference event's trusted origin, and why it is trusted."""

    origin: Origin
    reason: str
    time_known: bool = True
    accuracy_km: float = 0.0


def event_name(event_id: int) -> str:
    return f"event {event_id}"


def catalogue_event_id(name: str) -> int | None:
    match = _EVENT_NAME.fullmatch(name)
    return int(match[1]) if match else None


def reference_events(policy: Policy | None = None) -> QuerySet[Event]:
    """Marked events, reviewed and well-constrained ones, and those that a trusted agency has located."""
    policy = policy or Policy.current()
    marked = Mark.objects.filter(origin__isnull=False).values("event")
    chosen = Q(pk__in=marked) | Q(pk__in=_reviewed(policy).values("pk"))
    if policy.agencies:
        chosen |= Q(pk__in=_trusted(policy).values("event"))
    left_out = Q(pk__in=Mark.objects.filter(origin=None).values("event")) | Q(
        review_status=ReviewStatus.REJECTED
    )
    return Event.objects.filter(chosen).exclude(left_out)


def choices(events: Sequence[Event], policy: Policy) -> dict[int, Choice]:
    """By event id, the origin to trust: a scientist's choice, else an agency's, else the reviewed one."""
    found = {}
    for event in (
        _reviewed(policy).filter(pk__in=[each.pk for each in events]).select_related("preferred_origin")
    ):
        if event.preferred_origin:
            found[event.pk] = Choice(event.preferred_origin, f"reviewed by {event.reviewed_by}")
    reported = _trusted(policy).filter(event__in=events)
    for origin in sorted(reported, key=lambda origin: (-policy.agencies.index(origin.author), origin.pk)):
        found[origin.event_id] = Choice(origin, f"located by {origin.author}")
    for mark in Mark.objects.filter(event__in=events).select_related("origin"):
        if mark.origin:
            found[mark.event_id] = Choice(
                mark.origin, f"marked by {mark.author or 'a script'}", mark.time_known, mark.accuracy_km
            )
        else:
            found.pop(mark.event_id, None)
    return found


def table_readings(tables: Sequence[ReadingTable]) -> Iterator[model.ArrayReading]:
    for table in tables:
        for row in table.readings.order_by("pk").values(*READING_FIELDS).iterator():
            reading = model.ArrayReading(**row)
            yield replace(reading, event=reading.event and f"{table.name}: {reading.event}")


def current_activation() -> Activation | None:
    return Activation.objects.select_related("version").first()


def whole_versions() -> QuerySet[Version]:
    """Those that were learnt or imported, and not put together from others; the newest first."""
    return Version.objects.filter(parts={})


def active_version() -> Version | None:
    activation = current_activation()
    return activation.version if activation else None


def applied(version: Version | None) -> ActiveCalibration:
    return ActiveCalibration(str(version.pk), version.calibration) if version else ActiveCalibration()


def _reviewed(policy: Policy) -> QuerySet[Event]:
    return Event.objects.filter(
        review_status__in=(ReviewStatus.CONFIRMED, ReviewStatus.FINAL),
        preferred_origin__isnull=False,
        station_count__gte=policy.min_stations,
        gap__lte=policy.max_gap,
    ).exclude(status=LocationStatus.INCONSISTENT)


def _trusted(policy: Policy) -> QuerySet[Origin]:
    """An agency's origin passes where it does not state its stations or its gap."""
    origins = Origin.objects.filter(reported=True, author__in=policy.agencies)
    return origins.exclude(station_count__lt=policy.min_stations).exclude(gap__gt=policy.max_gap)
