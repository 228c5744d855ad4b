"""Fetching from an FDSN service what a feed's waveforms lack."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from itertools import pairwise

from django.db.models import Q, QuerySet
from django.utils import timezone

from locator.errors import SeislociError
from monitor.accounts import address_guard
from monitor.jobs.runner import Run
from monitor.live import pulls
from monitor.live.fdsn_client import STREAM_PARAMETERS, Busy, Client, Unreachable
from monitor.live.models import Feed, Gap, Kind
from monitor.waveforms.models import Segment

# A gap that stays is asked for again after this long, and then after twice as long each time.
FIRST_PAUSE = timedelta(minutes=5)
# The rest waits for the next turn, so that no worker and no server is kept busy for long.
MAX_REQUESTS = 200


def feeds() -> QuerySet[Feed]:
    has_source = Q(kind=Kind.WAVEFORMS) | Q(kind=Kind.SEEDLINK) & ~Q(fill_from="")
    return Feed.objects.filter(has_source, enabled=True).exclude(wait_until__gt=timezone.now())


def fill(feed: Feed, run: Run) -> int:
    """Ask for the feed's gaps that are due, the newest first; returns how many answers had data."""
    now, answers = timezone.now(), 0
    found = {(stream, start): end for stream, start, end in _gaps(feed, now)}
    known = {(gap.stream, gap.start): gap for gap in feed.gaps.all()}
    for key in known.keys() - found.keys():
        known[key].delete()
    gaps = [known.get(key) or Gap(feed=feed, stream=key[0], start=key[1], due_at=now) for key in found]
    due = sorted((gap for gap in gaps if gap.due_at <= now), key=lambda gap: gap.start, reverse=True)
    with address_guard.session() as http:
        token = "" if feed.fill_from else feed.token
        client = Client(http, feed.fill_from or feed.address, "dataselect", feed.source_name, token, run)
        for gap in due[:MAX_REQUESTS]:
            gap.end = found[gap.stream, gap.start]
            codes = dict(
                zip(STREAM_PARAMETERS, (code or "--" for code in gap.stream.split(".")), strict=True)
            )
            try:
                for staged in client.span(codes, gap.start, gap.end):
                    pulls.submit(feed, staged, Kind.WAVEFORMS)
                    answers += 1
            except Busy as busy:
                Feed.objects.filter(pk=feed.pk).update(wait_until=busy.until)
                raise
            except Unreachable:
                raise
            except SeislociError as error:
                run.warn(f"{gap} cannot be filled: {error}")
            gap.due_at = now + FIRST_PAUSE * 2 ** min(gap.attempts, 12)
            gap.attempts += 1
            gap.save()
    return answers


def _gaps(feed: Feed, now: datetime) -> Iterator[tuple[str, datetime, datetime]]:
    """What retention has cut out is no gap."""
    from monitor.waveforms import archive

    recent = Segment.objects.overlapping(now - timedelta(hours=feed.lookback_hours), now)
    segments = recent.filter(station__in=feed.receptions.values("station"), file__kept_size=None)
    for (stream, _, end), (following, start, _) in pairwise(archive.availability(segments)):
        if stream == following and feed.wants(stream):
            yield stream, end, start
