"""Relocating the events that a station's move has put out of date."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from django.db.models import OuterRef, Subquery

from locator.geodesy import KM_PER_DEG, distance_azimuth
from monitor.accounts.queries import author_name
from monitor.events.models import Event, Location, Origin
from monitor.jobs.models import Job
from monitor.jobs.services import enqueue
from monitor.stations.models import Revision

JOB_KIND = "relocate-station"


@dataclass(frozen=True, slots=True)
class AffectedEvent:
    """``shift_km`` is how far our epicentre lies from the last one before the change."""

    event: Event
    relocated: bool
    shift_km: float | None


def affected_events(revision: Revision, event_ids: Sequence[int]) -> list[AffectedEvent]:
    ours = Origin.objects.filter(event=OuterRef("pk"), reported=False).order_by("-pk").values("pk")
    events = Event.objects.annotate(
        before=Subquery(ours.filter(created_at__lt=revision.time)[:1]),
        after=Subquery(ours.filter(created_at__gte=revision.time)[:1]),
    ).in_bulk(event_ids)
    origins = Origin.objects.in_bulk({pk for e in events.values() for pk in (e.before, e.after) if pk})
    runs = Location.objects.filter(event__in=event_ids, created_at__gte=revision.time)
    relocated = set(runs.values_list("event_id", flat=True))
    return [
        AffectedEvent(
            event, pk in relocated, _distance_km(origins.get(event.before), origins.get(event.after))
        )
        for pk in event_ids
        if (event := events.get(pk))
    ]


def relocate(revision: Revision, user: Any) -> Job:
    """Queue the relocation. A reviewed event gets the new origin beside the one that its analyst chose."""
    title = f"Relocate the events of {revision.label}"
    arguments = {"revision_id": revision.pk}
    return enqueue(JOB_KIND, arguments, title=title, author=author_name(user), key=_key(revision))


def latest_job(revision: Revision) -> Job | None:
    return Job.objects.filter(key=_key(revision)).order_by("pk").last()


def _key(revision: Revision) -> str:
    return f"{JOB_KIND}:{revision.pk}"


def _distance_km(a: Origin | None, b: Origin | None) -> float | None:
    if a is None or b is None:
        return None
    return float(distance_azimuth(a.latitude, a.longitude, b.latitude, b.longitude)[0] * KM_PER_DEG)
