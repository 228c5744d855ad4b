"""Queueing the jobs that locate events and compute their magnitudes."""

from collections import Counter
from collections.abc import Callable, Iterable
from functools import wraps
from typing import Any

from django.core.exceptions import ObjectDoesNotExist
from django.db import IntegrityError, transaction

from monitor import bulk
from monitor.events.models import GIVES_MAGNITUDE, Event, Pick
from monitor.jobs.models import Job, Priority
from monitor.jobs.runner import Run
from monitor.jobs.services import enqueue

# Small enough that a worker soon comes back for anything more urgent.
EVENTS_PER_JOB = 20


def queue_location(
    event_ids: Iterable[int], *, priority: int | None = None, author: str = "", parent: Job | None = None
) -> list[Job]:
    """Locate events afresh. Unless ``priority`` is given, a few are urgent and many are bulk work."""
    return _queue("locate", "Locate", event_ids, priority, author, parent)


def queue_sizing(
    event_ids: Iterable[int], *, priority: int | None = None, author: str = "", parent: Job | None = None
) -> list[Job]:
    """Compute the magnitudes of the events' preferred origins."""
    return _queue("size", "Compute the magnitudes of", event_ids, priority, author, parent)


def unless_withdrawn(work: Callable[..., dict[str, Any] | None]) -> Callable[..., dict[str, Any] | None]:
    """For a job on one event, which association may withdraw under it. That is no failure of the job."""

    @wraps(work)
    def guarded(run: Run, event_id: int, **arguments: Any) -> dict[str, Any] | None:
        try:
            return work(run, event_id, **arguments)
        except (ObjectDoesNotExist, IntegrityError):
            if Event.objects.filter(pk=event_id).exists():
                raise
            return {"summary": "the event has been merged or withdrawn"}

    return guarded


def location_counts(job: Job) -> dict[str, int]:
    """How the locations that a job set off have come out, by status. An event counts once."""
    counts: Counter[str] = Counter()
    rows = list(job.followers.filter(kind="locate").values_list("arguments", "result"))
    if job.followers.filter(kind="associate").exists():
        # A detected event is located again as it gains picks, and may since have been withdrawn.
        ids = sorted({pk for arguments, _ in rows for pk in arguments["event_ids"]})
        for batch in bulk.batches(ids):
            events = Event.objects.filter(pk__in=batch)
            counts.update(
                "doubtful" if doubtful else status
                for status, doubtful in events.values_list("status", "doubtful")
            )
    else:
        for _, result in rows:
            counts.update(result)
    return dict(counts.most_common())


@transaction.atomic
def _queue(
    kind: str, verb: str, event_ids: Iterable[int], priority: int | None, author: str, parent: Job | None
) -> list[Job]:
    ids = list(dict.fromkeys(event_ids))
    if priority is None:
        priority = Priority.FRESH if len(ids) <= EVENTS_PER_JOB else Priority.BULK
    jobs = []
    for chunk in bulk.batches(ids, EVENTS_PER_JOB):
        alone = len(chunk) == 1
        job = enqueue(
            kind,
            {"event_ids": chunk},
            title=f"{verb} event {chunk[0]}" if alone else f"{verb} {len(chunk)} events",
            key=f"{kind}:{chunk[0]}" if alone and parent is None else "",
            priority=priority,
            author=author,
            parent=parent,
            steps=len(chunk),
        )
        jobs.append(job)
    return jobs


def with_amplitudes(event_ids: Iterable[int]) -> list[int]:
    """Those of the events that have an amplitude or a duration, and so can have a magnitude."""
    picks = (Pick.objects.filter(GIVES_MAGNITUDE, event__in=batch) for batch in bulk.batches(event_ids))
    return sorted({pk for rows in picks for pk in rows.values_list("event", flat=True).distinct()})
