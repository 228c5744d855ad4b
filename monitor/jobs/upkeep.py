"""The round that every worker makes: show life, take back lost jobs, and queue the periodic ones."""

import logging
import os
import socket
from datetime import timedelta

from django.conf import settings
from django.db import transaction
from django.db.models import F, Q
from django.utils import timezone

from locator.errors import SeislociError
from monitor.jobs.models import OPEN_STATES, Job, JobState, Priority, Schedule, Worker
from monitor.jobs.registry import KINDS, JobKind
from monitor.jobs.runner import MAX_INTERRUPTIONS, due_jobs, process_name
from monitor.jobs.services import enqueue

logger = logging.getLogger(__name__)

ROUND_S = 3.0
WORKER_SILENCE = timedelta(seconds=30)
URGENT_STALL, GENERAL_STALL = timedelta(minutes=1), timedelta(minutes=5)


def make_round() -> None:
    Worker.objects.update_or_create(name=process_name(), defaults={"seen_at": timezone.now()})
    Worker.objects.filter(seen_at__lt=timezone.now() - 10 * WORKER_SILENCE).delete()
    recover_lost_jobs()
    queue_periodic_jobs()


def live_workers() -> list[str]:
    recent = Worker.objects.filter(seen_at__gte=timezone.now() - WORKER_SILENCE)
    return [name for name in recent.values_list("name", flat=True) if not _has_died(name)]


def stuck_job() -> Job | None:
    """The job that this worker runs, if it has made no progress for longer than its kind may."""
    for job in Job.objects.filter(state=JobState.RUNNING, worker=process_name()):
        kind = KINDS.get(job.kind)
        if kind and job.moved_at and timezone.now() - job.moved_at > kind.patience:
            return job
    return None


def queue_is_stalled() -> bool:
    """Whether due jobs wait while none of their lane moves. A long queue that moves is not stalled."""
    now, urgent = timezone.now(), Q(priority__lte=Priority.FRESH)
    return any(
        due_jobs().filter(waiting, run_after__lt=now - limit).exists()
        and not Job.objects.filter(waiting, moved_at__gte=now - limit).exists()
        for waiting, limit in ((urgent, URGENT_STALL), (~urgent, GENERAL_STALL))
    )


@transaction.atomic
def dismiss(workers: list[str]) -> None:
    """Forget workers that were stopped on purpose, and queue their jobs again at no cost to them."""
    running = Job.objects.filter(state=JobState.RUNNING, worker__in=workers)
    running.update(state=JobState.QUEUED, attempts=F("attempts") - 1)
    Worker.objects.filter(name__in=workers).delete()


def recover_lost_jobs() -> None:
    """Queue again each job whose worker has died, or fail it if it keeps killing them."""
    now = timezone.now()
    expired = now - timedelta(seconds=settings.JOB_LEASE_S)
    for job in Job.objects.filter(state=JobState.RUNNING).only("worker", "attempts", "heartbeat_at"):
        if (job.heartbeat_at or expired) > expired and not _has_died(job.worker):
            continue
        row = Job.objects.filter(pk=job.pk, state=JobState.RUNNING, heartbeat_at=job.heartbeat_at)
        if job.attempts < MAX_INTERRUPTIONS:
            row.update(state=JobState.QUEUED)
        else:
            reason = f"its worker was lost {job.attempts} times; see the workers' log, and their memory"
            row.update(state=JobState.FAILED, error=reason, finished_at=now)


def queue_periodic_jobs() -> None:
    due_at = dict(Schedule.objects.values_list("kind", "due_at"))
    now = timezone.now()
    for kind in KINDS.values():
        if kind.every is None:
            continue
        if kind.name not in due_at:
            Schedule.objects.get_or_create(
                kind=kind.name, defaults={"due_at": now + min(kind.every, WORKER_SILENCE)}
            )
        elif due_at[kind.name] <= now:
            with transaction.atomic():
                if Schedule.objects.filter(kind=kind.name, due_at__lte=now).update(due_at=now + kind.every):
                    _queue_periodic(kind)


def _queue_periodic(kind: JobKind) -> None:
    earlier = Job.objects.filter(key=kind.name, periodic=True)
    if not earlier.filter(state__in=OPEN_STATES).exists() and _has_work(kind):
        enqueue(kind.name, key=kind.name, periodic=True)


def _has_work(kind: JobKind) -> bool:
    try:
        return kind.when is None or kind.when()
    except (OSError, SeislociError) as error:
        # Such as a folder that cannot be read; it must not hold up the other kinds.
        logger.warning("cannot tell whether there is work for %s: %s", kind.name, error)
        return False


def _has_died(worker: str) -> bool:
    """Known only of a process on this machine; for any other, the lease decides."""
    host, _, pid = worker.rpartition(":")
    if host != socket.gethostname() or os.name != "posix":
        return False
    try:
        os.kill(int(pid), 0)
    except OSError as error:
        return isinstance(error, ProcessLookupError)
    return False
