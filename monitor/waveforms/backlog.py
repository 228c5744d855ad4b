"""The list of what the detector has yet to see, and the jobs that work it off."""

from collections.abc import Sequence
from datetime import datetime, timedelta

from django.db.models import Min, Q, QuerySet
from django.utils import timezone

from monitor import bulk
from monitor.jobs.models import Job, Priority
from monitor.jobs.services import enqueue
from monitor.waveforms.models import Unscanned

# Held by whoever strikes rows off, or changes the pickers' picks.
LOCK = "detection"
# Long enough to gather an import's files into one run. Live data do not wait.
GATHER_S = 5.0
# Data that are younger than this are taken to be still coming in.
LIVE = timedelta(minutes=10)
# Live data in which a quick look found no onset get their whole scan after this long.
SETTLE = timedelta(minutes=2)


def add(network: str, station: str, start: datetime, end: datetime) -> None:
    """For data from a file, which are scanned in full at once."""
    Unscanned.objects.create(network=network, station=station, start=start, end=end)
    job = queue_scan(delay_s=GATHER_S)
    # Only the first piece since the last scan wakes a worker.
    if is_live(end) and job.run_after > timezone.now():
        enqueue("scan", key="scan", priority=Priority.FRESH)


def add_rows(rows: Sequence[Unscanned]) -> None:
    """For a feed's packets. Those that are ``fresh`` get a quick look, and the scan follows."""
    for row in rows:
        row.streamed = is_live(row.end)
        row.fresh &= row.streamed
    names = ("network", "station", "start", "end", "streamed", "fresh")
    now = {"created_at": timezone.now()}
    bulk.insert(Unscanned, [{name: getattr(row, name) for name in names} | now for row in rows])
    if any(row.fresh for row in rows):
        enqueue("look", key="look", periodic=True)
    if not all(row.streamed for row in rows):
        queue_scan(delay_s=GATHER_S)


def due() -> QuerySet[Unscanned]:
    """What the scan should take now: all but a feed's latest minutes."""
    return Unscanned.objects.filter(Q(streamed=False) | Q(created_at__lte=timezone.now() - SETTLE))


def lag_s() -> float:
    """How long the live data that have waited longest are overdue, for their look or for their scan."""
    now = timezone.now()
    look, scan = (
        Unscanned.objects.filter(streamed=True)
        .aggregate(
            look=Min("created_at", filter=Q(fresh=True), default=now), scan=Min("created_at", default=now)
        )
        .values()
    )
    return max(now - look, now - scan - 2 * SETTLE).total_seconds()


def live_span() -> tuple[datetime, datetime]:
    return timezone.now() - LIVE, timezone.now() + LIVE


def is_live(end: datetime) -> bool:
    first, last = live_span()
    return first <= end <= last


def queue_scan(*, delay_s: float = 0.0, author: str = "", parent: Job | None = None) -> Job:
    """One job serves all that is listed. A ``parent`` that asks later still gets to wait for it."""
    job = enqueue("scan", key="scan", delay_s=delay_s, author=author, parent=parent)
    if parent and job.parent_id is None:
        Job.objects.filter(pk=job.pk).update(parent=parent.parent_id or parent.pk)
    return job
