"""The archive's jobs. The science is imported inside them, so that the site starts quickly."""

from datetime import timedelta
from pathlib import Path
from typing import Any

from django.dispatch import receiver

from locator.errors import InputError
from monitor.events import signals
from monitor.events.job_requests import unless_withdrawn
from monitor.events.models import Event
from monitor.jobs.models import Job, JobState, Priority
from monitor.jobs.registry import job_kind
from monitor.jobs.runner import Run, current_job
from monitor.stations.signals import stations_changed
from monitor.waveforms import backlog, job_requests
from monitor.waveforms.models import Folder, Segment
from monitor.waveforms.signals import event_measured

# A scan hands its worker back after this long, and queues its own continuation.
SCAN_BUDGET_S = 20.0
# No one station takes this long, even while the picker is being compiled.
PATIENCE = timedelta(minutes=10)


@job_kind(
    "scan",
    "Scan new waveforms",
    every=timedelta(seconds=30),
    when=lambda: backlog.due().exists(),
    patience=PATIENCE,
)
def scan(run: Run) -> dict[str, Any]:
    from monitor.waveforms.services import detection

    # Two scans would take the same newest piece, and the slower could store picks of less data.
    if Job.objects.filter(kind="scan", state=JobState.RUNNING, pk__lt=run.job.pk).exists():
        backlog.queue_scan(delay_s=1.0, parent=run.job.parent)
        return {"summary": "another scan is at work", "picks": 0}
    scanned = detection.scan_backlog(
        SCAN_BUDGET_S, lambda label: run.progress(1, message=label), run.job.parent
    )
    for warning in scanned.warnings:
        run.warn(warning)
    if scanned.seconds and backlog.due().exists():
        # What a finished run has left is waiting for an array's late elements.
        backlog.queue_scan(
            delay_s=detection.PATIENCE.total_seconds() if scanned.finished else 0, parent=run.job.parent
        )
    return {
        "summary": f"{scanned.picks:,} picks in {scanned.seconds / 3600:.2f} station-hours",
        "picks": scanned.picks,
    }


@job_kind("look", "Look for onsets in live data", priority=Priority.FRESH, patience=PATIENCE)
def look(run: Run) -> dict[str, Any]:
    from monitor.waveforms.services import quick_look

    scanned = quick_look.look(lambda label: run.progress(1, message=label))
    for warning in scanned.warnings:
        run.warn(warning)
    return {"summary": f"{scanned.picks:,} picks", "picks": scanned.picks}


@job_kind("measure", "Measure an event's waveforms")
@unless_withdrawn
def measure(run: Run, event_id: int, again: bool = False) -> dict[str, Any] | None:
    from monitor.waveforms.services.measurer import measure_event

    event = Event.objects.select_related("preferred_origin").filter(pk=event_id).first()
    if event is None:
        return None
    count = measure_event(event, again=again, author=run.job.author, progress=run.progress, parent=run.job)
    event_measured.send(Event, event=event)
    return {"summary": f"{count:,} picks added or changed", "picks": count}


@job_kind("second_pass", "Look for an event's missing phases")
@unless_withdrawn
def second_pass(run: Run, event_id: int) -> dict[str, Any] | None:
    from monitor.waveforms.services.second_pass import search_event

    event = Event.objects.filter(pk=event_id).first()
    if event is None:
        return None
    count = search_event(event)
    return {"summary": f"{count:,} picks added or withdrawn", "picks": count}


@job_kind(
    "index",
    "Follow the indexed archives",
    priority=Priority.BULK,
    every=timedelta(minutes=5),
    when=Folder.objects.exists,
)
def follow_folders(run: Run) -> dict[str, Any]:
    from monitor.waveforms.services.folders import index_folder

    summaries = []
    for folder in Folder.objects.filter(indexed_at__isnull=False):
        try:
            indexed = index_folder(Path(folder.path), scan=True, progress=run.progress)
        except InputError as error:
            run.warn(str(error))
            continue
        summaries.append(indexed.summary)
        for warning in indexed.warnings:
            run.warn(warning)
    return {"summary": "; ".join(summaries)}


@receiver(stations_changed)
def scan_again(added: set[str], **_: Any) -> None:
    if added and Segment.objects.exists():
        from monitor.waveforms.services.detection import rescan_for

        rescan_for(added)


@receiver(signals.origin_preferred)
def measure_located(event: Event, **_: Any) -> None:
    job_requests.queue_for_events([event], job_requests.leading_job())
    job_requests.queue_second_pass(event, job_requests.leading_job())


@receiver(signals.events_imported)
def measure_imported(event_ids: list[int], **_: Any) -> None:
    if Segment.objects.exists():
        job_requests.queue_for_events(Event.objects.filter(pk__in=event_ids), current_job())
