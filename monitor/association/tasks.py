"""The job and what sets it off. The science is imported inside it, so that the site starts quickly."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import Any

from django.dispatch import receiver

from monitor.association.models import Outcome, Stretch
from monitor.association.services import backlog
from monitor.events import signals
from monitor.events.models import Event, Pick
from monitor.jobs.models import Priority
from monitor.jobs.registry import job_kind
from monitor.jobs.runner import Run
from monitor.stations.signals import stations_changed
from monitor.waveforms.signals import records_scanned


@job_kind(
    backlog.JOB,
    "Associate picks",
    priority=Priority.FRESH,
    every=timedelta(minutes=5),
    when=Stretch.objects.exists,
)
def associate(run: Run) -> dict[str, Any]:
    from monitor.association.services.run import associate_waiting

    counts = associate_waiting(run)
    run.job.message = ", ".join(f"{count} {outcome}" for outcome, count in counts.items())
    return dict(counts)


@receiver(signals.loose_picks_added)
def _picks_added(pick_ids: Sequence[int], **_: Any) -> None:
    picks = Pick.objects.filter(pk__range=(min(pick_ids), max(pick_ids)), event=None)
    backlog.note_picks(time for time in picks.values_list("time", flat=True) if time)


@receiver(signals.picks_withdrawn)
def _picks_withdrawn(times: Sequence[datetime], **_: Any) -> None:
    backlog.note_picks(times)


@receiver(records_scanned)
def _records_scanned(start: datetime, end: datetime, **_: Any) -> None:
    backlog.note_records(start, end)


@receiver(signals.events_imported)
def _events_imported(event_ids: Sequence[int], **_: Any) -> None:
    if Outcome.objects.exists() or Stretch.objects.exists():
        times = Event.objects.filter(pk__in=event_ids).values_list("time", flat=True)
        backlog.note_events(time for time in times if time)


@receiver(stations_changed)
def _stations_added(added: set[str], **_: Any) -> None:
    """Picks that were unassociated for want of their station get another chance."""
    if added:
        loose = Pick.objects.filter(event=None).values_list("station", "time")
        backlog.note_picks(time for code, time in loose.iterator() if time and code.upper() in added)
