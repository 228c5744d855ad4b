"""Queueing, retrying and following jobs."""

from collections.abc import Mapping
from datetime import timedelta
from typing import Any

from django.db import transaction
from django.db.models import Q
from django.utils import timezone

from monitor.errors import ConflictError
from monitor.jobs import broker
from monitor.jobs.models import Job, JobState, Priority
from monitor.jobs.registry import KINDS


def enqueue(
    kind: str,
    arguments: Mapping[str, Any] | None = None,
    *,
    title: str = "",
    priority: int | None = None,
    author: str = "",
    parent: Job | None = None,
    key: str = "",
    delay_s: float = 0.0,
    steps: int = 0,
    periodic: bool = False,
) -> Job:
    """Queue a job. It is stored with the caller's transaction, and workers are woken once that commits.

    While a job with this ``key`` is still queued, that one is returned and no other is added; with
    ``delay_s`` this gathers a burst of changes into one run. ``steps`` is the work expected, for progress.
    """
    declared = KINDS[kind]
    priority = declared.priority if priority is None else priority
    run_after = timezone.now() + timedelta(seconds=delay_s)
    with transaction.atomic():
        # The lock keeps a worker from starting the twin before the caller's changes can be seen.
        queued = Job.objects.select_for_update().filter(key=key, state=JobState.QUEUED)
        job = queued.first() if key else None
        if job is None:
            job = Job.objects.create(
                kind=kind,
                title=title or declared.title,
                arguments=dict(arguments or {}),
                key=key,
                priority=priority,
                parent_id=(parent.parent_id or parent.pk) if parent else None,
                periodic=periodic,
                author=author,
                steps_total=steps,
                run_after=run_after,
            )
        else:
            job.priority, job.run_after = min(job.priority, priority), min(job.run_after, run_after)
            # Whoever waits for the parent now waits for this work too.
            if (
                parent
                and not (job.parent_id or job.periodic)
                and job.pk != (root := parent.parent_id or parent.pk)
            ):
                job.parent_id = None if job.followers.exists() else root
            job.save(update_fields=["priority", "run_after", "parent"])
        if not delay_s:
            _wake_on_commit(priority)
    return job


@transaction.atomic
def retry(job: Job) -> Job:
    """Queue a failed job again, and any failed jobs that it set off."""
    failed = Job.objects.filter(Q(pk=job.pk) | Q(parent=job), state=JobState.FAILED)
    if not failed.update(
        state=JobState.QUEUED, attempts=0, error="", finished_at=None, run_after=timezone.now()
    ):
        raise ConflictError(f"job {job.pk} has not failed, so there is nothing to retry")
    _wake_on_commit(job.priority)
    job.refresh_from_db()
    return job


def _wake_on_commit(priority: int) -> None:
    transaction.on_commit(broker.wake)
    if priority <= Priority.FRESH:
        transaction.on_commit(lambda: broker.wake(urgent_only=True))
