from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import Any

from celery.signals import worker_ready
from django.db import transaction
from django.dispatch import receiver
from django.utils import timezone

from locator.errors import SeislociError
from monitor.events.models import Pick
from monitor.events.signals import loose_picks_added, picks_withdrawn
from monitor.jobs.models import Priority
from monitor.jobs.registry import job_kind
from monitor.jobs.runner import Run
from monitor.live import association, folder, gaps, pulls, services, set_aside, supervisor
from monitor.live.models import Feed, SetAside
from monitor.stations.signals import stations_changed

POLL = timedelta(seconds=3)
# A server that sends a byte now and then would keep a worker for ever.
REQUEST_PATIENCE = timedelta(hours=1)


@job_kind(association.JOB, "Associate picks", priority=Priority.FRESH)
def associate(run: Run) -> dict[str, Any]:
    outcomes = association.associate_next(run)
    run.job.message = ", ".join(f"{count} {outcome}" for outcome, count in outcomes.items())
    return dict(outcomes)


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


@receiver(loose_picks_added)
def _picks_added(pick_ids: Sequence[int], **_: Any) -> None:
    picks = Pick.objects.filter(pk__range=(min(pick_ids), max(pick_ids)), event=None)
    association.note_picks(time for time in picks.values_list("time", flat=True) if time)


@receiver(picks_withdrawn)
def _picks_withdrawn(times: Sequence[datetime], **_: Any) -> None:
    association.note_picks(times)


@receiver(stations_changed)
def _stations_added(added: set[str], **_: Any) -> None:
    """Picks that were loose for want of their station get another chance."""
    if added:
        loose = Pick.objects.filter(event=None).values_list("station", "time")
        association.note_picks(time for code, time in loose.iterator() if time and code.upper() in added)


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
