"""Cutting the archive's old day files down to the windows of events. Indexed folders are never touched."""

import os
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

from django.db import transaction
from django.db.models import F, Max, Min, Sum

from locator.times import Span, joined_spans
from monitor import bulk
from monitor.events.models import Event, Pick, ReviewStatus
from monitor.retention.models import Policy
from monitor.waveforms.job_requests import EVENT_DURATION
from monitor.waveforms.models import CODES, File, Segment, Unscanned, root

# A file that was written to this lately may hold events that have yet to be found.
MIN_REST_S = 24 * 3600.0


@dataclass(frozen=True, slots=True)
class Cut:
    """A day file, and the windows of it that stay."""

    file: File
    stream: str
    span: Span
    windows: Sequence[Span]

    @property
    def freed_bytes(self) -> int:
        """About, since samples differ in size."""
        start, end = self.span
        kept = sum((min(last, end) - max(first, start) for first, last in self.windows), timedelta())
        return round(self.file.size * (1 - kept / (end - start)))


def cuts(policy: Policy, now: datetime) -> Iterator[Cut]:
    """What the policy gives up now, the oldest first."""
    if not (policy.waveform_days or policy.waveform_gb):
        return
    own = File.objects.filter(folder=None)
    excess = own.aggregate(size=Sum("size", default=0))["size"] - (policy.waveform_gb or float("inf")) * 1e9
    before = now - timedelta(days=policy.waveform_days) if policy.waveform_days else None
    whole: Any = own.exclude(kept_size=F("size"))
    whole = whole.annotate(
        first=Min("segments__start"),
        last=Max("segments__end"),
        **{name: Max(f"segments__{name}") for name in CODES},
    )
    windows = _Windows(policy)
    for file in list(whole.exclude(last=None).order_by("last", "pk")):
        if excess <= 0 and not (before and file.last <= before):
            return
        codes = [getattr(file, name) for name in CODES]
        waiting = Unscanned.objects.filter(station=codes[1], start__lt=file.last, end__gt=file.first)
        if _has_rested(file) and not waiting.exists():
            span = file.first, file.last
            cut = Cut(file, ".".join(codes), span, windows.at(codes[1], span))
            excess -= cut.freed_bytes
            yield cut


@transaction.atomic
def apply(cut: Cut) -> int:
    """Returns the bytes that were freed. The records that stay are not encoded again.

    If the commit is lost, the index lists more than the file has until the next run mends it.
    """
    from locator.waveforms import miniseed
    from monitor.waveforms import day_files, sds

    bulk.lock(sds.lock_name(cut.stream))
    file, path = File.objects.filter(pk=cut.file.pk).first(), root() / cut.file.path
    if file is None or not _has_rested(file):
        return 0
    kept = [
        record
        for _, record in miniseed.split(path.read_bytes() if cut.windows and path.exists() else b"")
        if any(record.start < last and first < record.end for first, last in cut.windows)
    ]
    size, content = file.size, b"".join(record.content for record in kept)
    file.segments.all().delete()
    if not kept:
        file.delete()
        path.unlink(missing_ok=True)
        return size
    draft, status = path.with_name(f".{path.name}"), path.stat()
    draft.write_bytes(content)
    os.utime(draft, ns=(status.st_atime_ns, status.st_mtime_ns))
    sds.sync([draft])
    draft.replace(path)
    file.size = file.kept_size = len(content)
    file.save()
    codes = dict(zip(CODES, cut.stream.split("."), strict=True))
    Segment.objects.bulk_create(
        Segment(file=file, **one._asdict(), **codes) for one in day_files.joined(kept)
    )
    return size - file.size


def _has_rested(file: File) -> bool:
    path = root() / file.path
    return not path.exists() or time.time() - path.stat().st_mtime > MIN_REST_S


class _Windows:
    """The events of the day in hand, which serve all its files."""

    def __init__(self, policy: Policy) -> None:
        self.policy = policy
        self.day: datetime | None = None
        self.events: list[tuple[Span, set[str]]] = []

    def at(self, station: str, span: Span) -> list[Span]:
        if (day := span[0].replace(hour=0, minute=0, second=0, microsecond=0)) != self.day:
            self.day, self.events = day, self._of_day(day)
        return joined_spans(
            (first, last)
            for (first, last), picked in self.events
            if (station in picked or not (picked and self.policy.picked_only))
            and first < span[1]
            and span[0] < last
        )

    def _of_day(self, day: datetime) -> list[tuple[Span, set[str]]]:
        before, after = timedelta(seconds=self.policy.before_s), timedelta(seconds=self.policy.after_s)
        near = Event.objects.filter(
            time__range=(day - EVENT_DURATION - after, day + timedelta(days=1) + before)
        )
        near = near.exclude(review_status=ReviewStatus.REJECTED).order_by("time")
        events = {pk: ([time], set[str]()) for pk, time in near.values_list("pk", "time") if time}
        for pk, station, when in Pick.objects.filter(event__in=near, removed=False).values_list(
            "event", "station", "time"
        ):
            if pk in events:
                events[pk][0].extend(filter(None, [when]))
                events[pk][1].add(station.upper())
        return [((times[0] - before, max(times) + after), picked) for times, picked in events.values()]
