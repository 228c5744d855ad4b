"""The rows that a policy gives up."""

from datetime import datetime, timedelta
from typing import Any

from django.db.models import Exists, OuterRef, Q, QuerySet

from monitor.events.models import AUTOMATIC_AUTHOR, Arrival, Event, Location, Magnitude, Origin, Pick
from monitor.jobs.models import FEED_AUTHOR, OPEN_STATES, Job, JobState
from monitor.retention.models import Policy

# A live site runs a job or two every second that tell nothing once they have gone well.
KEEP_ROUTINE = timedelta(hours=1)
KEEP_UNASKED = timedelta(days=7)


def jobs(policy: Policy, now: datetime) -> QuerySet[Job]:
    """A job goes with those that it set off, and only when all of them have ended."""
    old = Q(periodic=True, state=JobState.DONE, finished_at__lt=now - KEEP_ROUTINE, followers=None)
    unasked = Q(author__in=("", AUTOMATIC_AUTHOR)) | Q(author__startswith=FEED_AUTHOR)
    by_hand = Q(kind="import", author="")
    old |= unasked & ~by_hand & Q(finished_at__lt=now - KEEP_UNASKED)
    if policy.job_days:
        old |= Q(finished_at__lt=now - timedelta(days=policy.job_days))
    busy = Job.objects.filter(parent=OuterRef("pk"), state__in=OPEN_STATES)
    return Job.objects.filter(old, ~Exists(busy), parent=None).distinct()


def locations(policy: Policy, now: datetime) -> QuerySet[Location]:
    """Workers' runs of the locator, with their origins, that a later run replaced and nothing refers to."""
    if not policy.origin_days:
        return Location.objects.none()
    later = Location.objects.filter(event=OuterRef("event"), pk__gt=OuterRef("pk"))
    old = Location.objects.filter(
        Exists(later),
        author=AUTOMATIC_AUTHOR,
        created_at__lt=now - timedelta(days=policy.origin_days),
        current_for=None,
    )
    preferred = Event.objects.filter(preferred_magnitude__origin__location=OuterRef("pk"))
    return old.filter(~Exists(preferred), *(~Exists(rows) for rows in _references()))


def picks(policy: Policy, now: datetime) -> QuerySet[Pick]:
    """Old by their own times, and stored that long ago too, so that an old campaign gets its turn."""
    if not policy.pick_days:
        return Pick.objects.none()
    before = now - timedelta(days=policy.pick_days)
    old = Pick.objects.filter(event=None, time__lt=before, created_at__lt=before)
    return old.filter(arrivals=None, station_magnitudes=None)


def _references() -> list[QuerySet[Any]]:
    """Whatever names an origin of a location, in any app, but for the origin's own parts."""
    return [
        relation.related_model.objects.filter(**{f"{relation.field.name}__location": OuterRef("pk")})  # type: ignore[union-attr]
        for relation in Origin._meta.get_fields(include_hidden=True)
        if relation.auto_created
        and not relation.concrete
        and relation.related_model not in (Arrival, Magnitude)
    ]
