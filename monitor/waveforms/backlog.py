"""The list of what the detector has yet to see, and the job that works it off."""

from datetime import datetime

from monitor.jobs.models import Job
from monitor.jobs.services import enqueue
from monitor.waveforms.models import Unscanned

# Long enough to gather a feed's packets, or an import's files, into one run.
GATHER_S = 5.0


def add(network: str, station: str, start: datetime, end: datetime) -> None:
    Unscanned.objects.create(network=network, station=station, start=start, end=end)
    queue_scan(delay_s=GATHER_S)


def queue_scan(*, delay_s: float = 0.0, author: str = "", parent: Job | None = None) -> Job:
    """With a ``parent``, whoever waits for that job waits for the scan too."""
    job = enqueue("scan", key="scan", delay_s=delay_s, author=author, parent=parent)
    if parent and job.parent_id is None:
        Job.objects.filter(pk=job.pk).update(parent_id=parent.parent_id or parent.pk)
    return job
