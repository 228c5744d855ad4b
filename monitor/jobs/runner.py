"""Claiming a job and seeing it to its end."""

import logging
import os
import socket
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import timedelta
from typing import Any

from django.conf import settings
from django.db import DatabaseError, InterfaceError, OperationalError, connection
from django.db.models import Exists, F, OuterRef, QuerySet
from django.utils import timezone

from locator.errors import SeislociError
from monitor.jobs.models import Job, JobState
from monitor.jobs.registry import KINDS

logger = logging.getLogger(__name__)

# A job is given up after it has lost its worker or its database this many times.
MAX_INTERRUPTIONS = 3
FIRST_RETRY_S = 5.0
PROGRESS_INTERVAL_S = 0.5
MAX_WARNINGS = 200

_current: ContextVar[Job | None] = ContextVar("job", default=None)


class Run:
    """One attempt at a job: what its work reports through."""

    def __init__(self, job: Job, listener: Callable[[Job], None] | None = None) -> None:
        self.job = job
        self._listener = listener
        self._reported_at = 0.0

    @property
    def was_interrupted(self) -> bool:
        """Whether an earlier attempt has begun the work."""
        return self.job.attempts > 1

    def progress(self, done: int, total: int | None = None, message: str | None = None) -> None:
        """Call as often as is handy. What is reported inside a transaction shows when that commits."""
        job = self.job
        new_message = message not in (None, job.message)
        job.steps_done = done
        job.steps_total = job.steps_total if total is None else total
        job.message = job.message if message is None else message
        if (new_message and not done) or time.monotonic() - self._reported_at >= PROGRESS_INTERVAL_S:
            self._reported_at = time.monotonic()
            self._row().update(
                steps_done=done, steps_total=job.steps_total, message=job.message, moved_at=timezone.now()
            )
            if self._listener:
                self._listener(job)

    def warn(self, message: str) -> None:
        if message not in self.job.warnings and len(self.job.warnings) < MAX_WARNINGS:
            self.job.warnings.append(message)

    def _row(self) -> QuerySet[Job]:
        """The job's row for as long as this attempt holds it."""
        return Job.objects.filter(pk=self.job.pk, state=JobState.RUNNING, started_at=self.job.started_at)

    def _end(self, state: JobState, **fields: Any) -> None:
        job = self.job
        fields = {
            name: getattr(job, name) for name in ("steps_done", "steps_total", "message", "warnings")
        } | fields
        fields |= {"state": state, "finished_at": None if state == JobState.QUEUED else timezone.now()}
        # With the database away there is nothing else to do, and after the lease others see to the job.
        deadline = time.monotonic() + settings.JOB_LEASE_S
        while True:
            try:
                self._row().update(**fields)
                break
            except (OperationalError, InterfaceError):
                if time.monotonic() > deadline or connection.in_atomic_block:
                    raise
                connection.close()
                time.sleep(1)
        for name, value in fields.items():
            setattr(job, name, value)


def current_job() -> Job | None:
    """The job that is being run here, for a signal's receiver that queues more on its behalf."""
    return _current.get()


def process_name(pid: int | None = None) -> str:
    return f"{socket.gethostname()}:{pid or os.getpid()}"


def due_jobs() -> QuerySet[Job]:
    """The jobs that could start now, in their turn."""
    running_twin = Job.objects.filter(key=OuterRef("key"), state=JobState.RUNNING).exclude(key="")
    return Job.objects.filter(
        ~Exists(running_twin), state=JobState.QUEUED, run_after__lte=timezone.now()
    ).order_by("priority", "id")


def run_next(candidates: QuerySet[Job], listener: Callable[[Job], None] | None = None) -> Job | None:
    """Run the first of these due jobs that no other worker takes; ``None`` when there is none left."""
    while (job_id := candidates.values_list("pk", flat=True).first()) is not None:
        now = timezone.now()
        if Job.objects.filter(pk=job_id, state=JobState.QUEUED).update(
            state=JobState.RUNNING,
            attempts=F("attempts") + 1,
            worker=process_name(),
            started_at=now,
            heartbeat_at=now,
            moved_at=now,
            warnings=[],
        ):
            run = Run(Job.objects.get(pk=job_id), listener)
            token = _current.set(run.job)
            try:
                _attempt(run)
            finally:
                _current.reset(token)
            return run.job
    return None


def run_pending() -> list[Job]:
    """Run every queued job in this process, delayed ones too, but none of them twice."""
    ran: list[Job] = []
    queued = Job.objects.filter(state=JobState.QUEUED).order_by("priority", "id")
    while job := run_next(queued.exclude(pk__in=[job.pk for job in ran if job.is_open])):
        ran.append(job)
    return ran


def _attempt(run: Run) -> None:
    job = run.job
    context = {"job": job.pk, "kind": job.kind, "attempt": job.attempts}
    started = time.monotonic()
    kind = KINDS.get(job.kind)
    try:
        if kind is None:
            raise SeislociError(f"this version has no job of the kind {job.kind!r}")
        with _heartbeat(run):
            result = kind.work(run, **job.arguments)
        run._end(JobState.DONE, result=result or {}, error="", steps_done=job.steps_total)
    except (KeyboardInterrupt, SystemExit):
        run._end(JobState.QUEUED, attempts=job.attempts - 1)
        raise
    except Exception as error:
        expected = isinstance(error, SeislociError | OSError)
        logger.warning("job %s failed: %s", job.pk, error, extra=context, exc_info=not expected)
        retries = kind.retries if kind else 0
        if isinstance(error, OperationalError | InterfaceError):
            retries = max(retries, MAX_INTERRUPTIONS - 1)
        if job.attempts <= retries:
            pause = timedelta(seconds=FIRST_RETRY_S * 3 ** (job.attempts - 1))
            run._end(JobState.QUEUED, error=describe(error), run_after=timezone.now() + pause)
        else:
            run._end(JobState.FAILED, error=describe(error))
    else:
        logger.info("job %s done", job.pk, extra={**context, "seconds": round(time.monotonic() - started, 3)})


def describe(error: Exception) -> str:
    """An error as a job's reason for failing."""
    if isinstance(error, SeislociError):
        return str(error)
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    return f"{type(error).__name__}: {error}"


@contextmanager
def _heartbeat(run: Run) -> Iterator[None]:
    """Renew the job's lease from a thread, so that work which reports no progress keeps it too."""
    stop = threading.Event()

    def beat() -> None:
        while not stop.wait(settings.JOB_LEASE_S / 4):
            try:
                run._row().update(heartbeat_at=timezone.now())
            except (DatabaseError, InterfaceError) as error:
                logger.warning("job %s could not renew its lease: %s", run.job.pk, error)
            finally:
                connection.close()

    threading.Thread(target=beat, daemon=True).start()
    try:
        yield
    finally:
        stop.set()
