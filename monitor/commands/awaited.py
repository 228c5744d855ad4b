"""The work that follows from some jobs: whether any is left, and how far it has come."""

from collections.abc import Sequence
from datetime import timedelta

from django.db.models import Count, F, Q, QuerySet, Sum
from django.utils import timezone

from monitor.alerts.services import DELIVERY_JOB
from monitor.association.services import backlog as stretches
from monitor.jobs.models import OPEN_STATES, Job, JobState
from monitor.live.services import PULL_JOB
from monitor.mechanisms.tasks import JOB as MECHANISM_JOB
from monitor.moment.job_requests import JOB as MOMENT_JOB
from monitor.waveforms import backlog as scans
from monitor.waveforms.models import Unscanned

# One job of these kinds serves all who ask for it, so it may follow another import, or none.
_SHARED = ("scan", stretches.JOB)
# These are no work on the catalogue.
_UNRELATED = (DELIVERY_JOB, PULL_JOB)
# A job that is due later than this waits for live data, or to be tried again.
_SOON = timedelta(seconds=scans.GATHER_S + 1)
# Live data always bring more jobs. The chain from a scan to a last magnitude has fewer links than this.
_MAX_ROUNDS = 16
_STAGES = {
    "locate": "locations",
    "second_pass": "second passes",
    "measure": "measurements",
    "size": "magnitudes",
    MOMENT_JOB: "Mw",
    MECHANISM_JOB: "mechanisms",
}


class Awaited:
    """The jobs' followers, and then, round by round, what other jobs have been queued since they began."""

    def __init__(self, jobs: Sequence[Job]) -> None:
        ids = [job.pk for job in jobs]
        self._own = Q(pk__in=ids) | Q(parent__in=ids)
        self._since = Q(pk__gte=max(ids, default=0)) if ids else Q(pk__in=[])
        self._scans = not all(job.kind == "import" and job.result.get("kind") != "waveforms" for job in jobs)
        self._last_awaited, self._rounds = 0, 0
        self._most_unscanned, self._most_stretches = timedelta(), 0

    def remains(self) -> bool:
        open_jobs = Job.objects.filter(state__in=OPEN_STATES)
        if open_jobs.filter(self._own).exists() or self._others().filter(pk__lte=self._last_awaited).exists():
            return True
        # A job queues its followers before it ends, so one query sees the one or the other.
        newest = open_jobs.filter(self._own | Q(pk__in=self._others())).order_by("pk").last()
        if newest is None or self._rounds >= _MAX_ROUNDS:
            return False
        self._last_awaited = newest.pk
        self._rounds += not (self._scans and (_unscanned() or _waiting_stretches()))
        return True

    def progress(self) -> str:
        """Each stage that has begun, with how much of it is done. Later stages grow as earlier ones go on."""
        unscanned, waiting = _unscanned() * self._scans, _waiting_stretches()
        self._most_unscanned = max(self._most_unscanned, unscanned)
        self._most_stretches = max(self._most_stretches, waiting)
        parts = []
        if self._most_unscanned:
            parts.append(f"{1 - unscanned / self._most_unscanned:.0%} of the records picked")
        if self._most_stretches and not unscanned >= self._most_unscanned > timedelta():
            parts.append(f"{1 - waiting / self._most_stretches:.0%} associated")
        steps = (
            Job.objects.filter(self._own | self._since, kind__in=_STAGES)
            .order_by()
            .values_list("kind", "state")
            .annotate(Count("pk"), Sum("steps_done"), Sum("steps_total"))
        )
        for kind, name in _STAGES.items():
            done = total = 0
            for _, state, jobs, steps_done, steps_total in (row for row in steps if row[0] == kind):
                # A job that is given many events counts them, and any other is for one.
                size = int(steps_total) if kind in ("locate", "size") else jobs
                begun = int(steps_done) if kind in ("locate", "size") and state == JobState.RUNNING else 0
                done, total = done + (begun if state in OPEN_STATES else size), total + size
            if total:
                parts.append(f"{done:,} of {total:,} {name}")
        return f"Working: {', '.join(parts)}" if parts else "Working"

    def _others(self) -> QuerySet[Job]:
        jobs = Job.objects.filter(state__in=OPEN_STATES, run_after__lte=timezone.now() + _SOON)
        jobs = jobs if self._scans else jobs.exclude(kind="scan")
        queued_since = self._since & Q(periodic=False) & ~Q(kind__in=_UNRELATED)
        return jobs.filter(Q(kind__in=_SHARED) | queued_since)


def _unscanned() -> timedelta:
    old = Unscanned.objects.exclude(end__range=scans.live_span())
    return old.aggregate(length=Sum(F("end") - F("start")))["length"] or timedelta()


def _waiting_stretches() -> int:
    return sum(not stretches.is_live(start) for start in stretches.waiting())
