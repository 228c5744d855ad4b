"""The stretches that wait for association, and the job that works them off."""

from collections.abc import Iterable, Sequence
from datetime import UTC, datetime, timedelta

from django.db import transaction

from monitor import bulk
from monitor.association.models import SPREAD, STRETCH, Outcome, Stretch, stretch_of
from monitor.jobs.models import OPEN_STATES, Job
from monitor.jobs.runner import current_job
from monitor.jobs.services import enqueue
from monitor.waveforms import backlog as scans
from monitor.waveforms.models import Unscanned

JOB = "associate"
# Picks come in bursts; one run serves all that come within this time.
SETTLE_S = 2.0
# Live records without a pick only add a station's silence, which can wait.
SILENCE_S = 60.0
# Times are kept this far inside what a date can hold, so that the windows about them exist.
_EARLIEST, _LATEST = datetime(1, 1, 2, tzinfo=UTC), datetime(9999, 12, 30, tzinfo=UTC)


def note_picks(times: Iterable[datetime]) -> None:
    """Have every stretch looked at that picks at these times bear on."""
    minutes = {time.replace(second=0, microsecond=0) for time in times}
    _note({start for time in minutes for start in _reached_by(time, time, timedelta(minutes=1))}, SETTLE_S)


def note_records(start: datetime, end: datetime) -> None:
    """These records have been scanned, so their station's silence now counts."""
    _note(_with_picks(set(_reached_by(start, end))), SILENCE_S if scans.is_live(end) else SETTLE_S)


def note_events(times: Iterable[datetime]) -> None:
    """Events at these times have been reported, and may be owed picks."""
    _note(_with_picks({start for time in times for start in _reached_by(time, time, SPREAD)}), SETTLE_S)


@transaction.atomic
def request(start: datetime, end: datetime, author: str) -> Job:
    """Associate a span again, as after a change of profile."""
    Stretch.objects.bulk_create(Stretch(start=each) for each in _between(start, end))
    return enqueue(JOB, key=JOB, author=author)


def note_later(start: datetime) -> None:
    """This stretch's events have changed, and they have the first claim on the picks of those that follow."""
    later = set(_between(start + STRETCH, start + STRETCH + 2 * SPREAD))
    Stretch.objects.bulk_create(Stretch(start=each) for each in _with_picks(later))


def strike(notes: Sequence[int]) -> None:
    for batch in bulk.batches(notes):
        Stretch.objects.filter(pk__in=batch).delete()


def waiting() -> list[datetime]:
    """Live stretches first, so that an archive never holds them up; otherwise in order of time."""
    starts = {stretch_of(start) for start in Stretch.objects.values_list("start", flat=True).distinct()}
    return sorted(starts, key=lambda start: (not is_live(start), start))


def is_live(start: datetime) -> bool:
    first, last = scans.live_span()
    return first - STRETCH - SPREAD <= start <= last


def ready() -> list[datetime]:
    """An old stretch waits for a scan that is under way, or it would make events only to withdraw them."""
    starts = waiting()
    if not starts or not Job.objects.filter(kind="scan", state__in=OPEN_STATES).exists():
        return starts
    spans = Unscanned.objects.filter(start__lt=max(starts) + STRETCH + SPREAD, end__gt=min(starts) - SPREAD)
    held, reached = set(), _EARLIEST
    for start, end in spans.order_by("start").values_list("start", "end").distinct():
        if end > reached:
            held.update(_reached_by(max(start, reached), reached := end))
    return [start for start in starts if is_live(start) or start not in held]


def notes_of(start: datetime) -> list[int]:
    rows = Stretch.objects.filter(start__gte=start, start__lt=start + STRETCH)
    return list(rows.values_list("pk", flat=True))


def queue(delay_s: float = 0.0, priority: int | None = None) -> None:
    # As a follower of an import, the run is waited for and shown with it.
    job = current_job()
    leads = job and (job.parent_id or job.kind == "import" or job.author)
    delay_s = min(delay_s, SETTLE_S) if leads else delay_s
    enqueue(JOB, key=JOB, delay_s=delay_s, priority=priority, parent=job if leads else None)


@transaction.atomic
def _note(starts: set[datetime], delay_s: float) -> None:
    if Stretch.objects.bulk_create(Stretch(start=start) for start in starts):
        queue(delay_s)


def _with_picks(starts: set[datetime]) -> set[datetime]:
    """Those of these stretches that have been associated, or wait for it."""
    if not starts:
        return starts
    tables = (
        rows.filter(start__range=(min(starts), max(starts))) for rows in (Outcome.objects, Stretch.objects)
    )
    return starts & {start for rows in tables for start in rows.values_list("start", flat=True).distinct()}


def _reached_by(start: datetime, end: datetime, longer: timedelta = timedelta()) -> list[datetime]:
    return _between(start - SPREAD, end + longer + SPREAD) if _EARLIEST < start <= end < _LATEST else []


def _between(start: datetime, end: datetime) -> list[datetime]:
    first = stretch_of(start)
    return [first + number * STRETCH for number in range((end - first) // STRETCH + 1)]
