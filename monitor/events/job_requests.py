"""Queueing the jobs that locate and size events."""

from collections import Counter
from collections.abc import Iterable

from django.db import transaction

from monitor.jobs.models import Job, Priority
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


def location_counts(job: Job) -> dict[str, int]:
    """How the locations that a job set off have come out, by status."""
    counts: Counter[str] = Counter()
    for result in job.followers.filter(kind="locate").values_list("result", flat=True):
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
    for start in range(0, len(ids), EVENTS_PER_JOB):
        chunk = ids[start : start + EVENTS_PER_JOB]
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
