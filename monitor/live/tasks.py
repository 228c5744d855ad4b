from datetime import timedelta
from typing import Any

from celery.signals import worker_ready
from django.db import transaction
from django.utils import timezone

from locator.errors import SeislociError
from monitor.jobs.models import Priority
from monitor.jobs.registry import job_kind
from monitor.jobs.runner import Run
from monitor.live import folder, gaps, pulls, services, set_aside, supervisor
from monitor.live.models import Feed, SetAside

POLL = timedelta(seconds=3)
# A server that sends a byte now and then would keep a worker for ever.
REQUEST_PATIENCE = timedelta(hours=1)


@job_kind(
    "watch_folder", "Take files from the watched folder", every=POLL, when=lambda: bool(folder.waiting())
)
def watch_folder(run: Run) -> dict[str, Any]:
    return folder.take_files(run)


@job_kind("start_pulls", "Start the pulls that are due", every=POLL, when=lambda: pulls.due_feeds().exists())
@transaction.atomic
def start_pulls(run: Run) -> None:
    for feed in pulls.due_feeds():
        Feed.objects.filter(pk=feed.pk).update(
            due_at=timezone.now() + timedelta(minutes=feed.interval_minutes)
        )
        services.queue_pull(feed)


@job_kind(services.PULL_JOB, "Pull a feed", patience=REQUEST_PATIENCE)
def pull(run: Run, feed_id: int) -> dict[str, Any] | None:
    feed = Feed.objects.filter(pk=feed_id, enabled=True).first()
    return pulls.pull(feed, run) if feed else None


@job_kind(
    "fill_gaps",
    "Fill the feeds' gaps",
    priority=Priority.BULK,
    every=gaps.FIRST_PAUSE,
    when=lambda: gaps.feeds().exists(),
    patience=REQUEST_PATIENCE,
)
def fill_gaps(run: Run) -> dict[str, Any]:
    answers = 0
    for feed in gaps.feeds():
        label = "filling gaps"
        try:
            answers += gaps.fill(feed, run)
            feed.set_aside.filter(label=label).delete()
        except SeislociError as error:
            set_aside.keep(feed, SetAside.What.REQUEST, label, str(error))
    return {"summary": f"{answers:,} answers with data"}


@worker_ready.connect
def _start_listening(**_: Any) -> None:
    supervisor.start()
