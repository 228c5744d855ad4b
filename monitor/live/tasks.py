from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import Any

from celery.signals import worker_ready
from django.db import transaction
from django.dispatch import receiver
from django.utils import timezone

from monitor.events.models import Pick
from monitor.events.signals import loose_picks_added, picks_withdrawn
from monitor.jobs.models import Priority
from monitor.jobs.registry import job_kind
from monitor.jobs.runner import Run
from monitor.live import association, fdsn_client, folder, services, supervisor
from monitor.live.models import Feed
from monitor.stations.signals import stations_changed

POLL = timedelta(seconds=3)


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


@job_kind(
    "start_pulls", "Start the pulls that are due", every=POLL, when=lambda: fdsn_client.due_feeds().exists()
)
@transaction.atomic
def start_pulls(run: Run) -> None:
    for feed in fdsn_client.due_feeds():
        Feed.objects.filter(pk=feed.pk).update(
            due_at=timezone.now() + timedelta(minutes=feed.interval_minutes)
        )
        services.queue_pull(feed)


@job_kind(services.PULL_JOB, "Pull a feed")
def pull(run: Run, feed_id: int) -> dict[str, Any] | None:
    feed = Feed.objects.filter(pk=feed_id, enabled=True).first()
    return fdsn_client.pull(feed) if feed else None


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


@worker_ready.connect
def _start_listening(**_: Any) -> None:
    supervisor.start()
