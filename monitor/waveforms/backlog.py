"""The list of what the detector has yet to see, and the job that works it off."""

from datetime import datetime, timedelta

from django.utils import timezone

from monitor.jobs.models import Job, Priority
from monitor.jobs.services import enqueue
from monitor.waveforms.models import Unscanned

# Long enough to gather an import's files into one run. Live data do not wait.
GATHER_S = 5.0
# Data that are younger than this are taken to be still coming in.
LIVE = timedelta(minutes=10)


def add(network: str, station: str, start: datetime, end: datetime) -> None:
    Unscanned.objects.create(network=network, station=station, start=start, end=end)
    job = queue_scan(delay_s=GATHER_S)
    # Only the first packet since the last scan wakes a worker.
    if is_live(end) and job.run_after > timezone.now():
        enqueue("scan", key="scan", priority=Priority.FRESH)


def live_span() -> tuple[datetime, datetime]:
    return timezone.now() - LIVE, timezone.now() + LIVE


def is_live(end: datetime) -> bool:
    first, last = live_span()
    return first <= end <= last


def queue_scan(*, delay_s: float = 0.0, author: str = "", parent: Job | None = None) -> Job:
    """With a ``parent``, whoever waits for that job waits for the scan too."""
    job = enqueue("scan", key="scan", delay_s=delay_s, author=author, parent=parent)
    if parent and job.parent_id is None:
        Job.objects.filter(pk=job.pk).update(parent_id=parent.parent_id or parent.pk)
    return job
