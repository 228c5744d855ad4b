"""Taking in one SeedLink feed: its records are archived in batches, and only then noted as received."""

import logging
import time
from collections.abc import Callable, Sequence
from datetime import datetime, timedelta
from typing import Any

from django.db import transaction
from django.utils import timezone

from locator.errors import InputError, SeislociError
from locator.waveforms import miniseed
from monitor.jobs.runner import describe
from monitor.live import reception, set_aside
from monitor.live.models import Feed
from monitor.live.seedlink import Link, LinkLost, Packet, connected
from monitor.stations.codes import Code
from monitor.waveforms import intake

logger = logging.getLogger(__name__)

FLUSH_S = 1.0
MAX_RECORDS_HELD = 20_000
# A quiet server is asked for a sign of life this often, and given up when it has sent no data for this long.
KEEP_ALIVE_S, SILENCE_S = 10.0, 600.0
# One that has not even answered for this long is behind a link that was cut.
CUT_S = 35.0
# After a failure the pause is as long as the feed has been failing, within these limits.
MIN_PAUSE, MAX_PAUSE = timedelta(seconds=2), timedelta(seconds=20)
# Stations with no sequence number resume by time, from this long before the one that was furthest behind.
OVERLAP = timedelta(minutes=2)
# A station that has sent nothing for this long no longer holds that time back.
_SENDING_S = 60.0
# The key of ``Feed.sequences`` that says which version's numbers they are.
_VERSION = "version"


def listen(feed: Feed, alive: Callable[[], None] = lambda: None) -> None:
    """Store the feed's records until the link or the lease is lost. ``alive`` is called while work moves."""
    try:
        with connected(feed) as link:
            if feed.sequences.get(_VERSION, 3) != link.version:
                feed.sequences = {}
            feed.sequences[_VERSION] = link.version
            reception.expect(feed, link.ask(feed, alive))
            _receive(link, _Batches(feed), alive)
    except Exception as error:
        expected = isinstance(error, SeislociError | OSError)
        logger.warning("feed %s: %s", feed.name, error, exc_info=not expected)
        now = timezone.now()
        pause = min(max(now - (feed.reached_at or feed.due_at), MIN_PAUSE), MAX_PAUSE)
        _update(feed, error=describe(error), holder="", held_until=now + pause)


def _receive(link: Link, batches: "_Batches", alive: Callable[[], None]) -> None:
    held: list[Packet] = []
    flushed_at = data_at = answered_at = asked_at = time.monotonic()
    try:
        while True:
            if link.is_readable(max(flushed_at + FLUSH_S - time.monotonic(), 0)):
                packet, answered_at = link.receive(), time.monotonic()
                if packet:
                    held.append(packet)
                    data_at = answered_at
            now = time.monotonic()
            if now - flushed_at < FLUSH_S and len(held) < MAX_RECORDS_HELD:
                continue
            batch, held = held, []
            if not batches.store(batch):
                return
            alive()
            flushed_at = time.monotonic()
            if now - data_at > SILENCE_S:
                raise LinkLost(f"the server has sent nothing for {SILENCE_S / 60:g} minutes")
            if asked_at > answered_at and now - answered_at > CUT_S:
                raise LinkLost(f"the server has not answered for {CUT_S:g} s")
            if not batch and now - max(answered_at, asked_at) > KEEP_ALIVE_S:
                link.keep_alive()
                asked_at = now
    finally:
        if held:
            batches.store(held)


class _Batches:
    def __init__(self, feed: Feed) -> None:
        self.feed = feed
        self.newest = reception.newest_by_station(feed)
        self.sending: dict[Code, tuple[float, datetime]] = {}

    def store(self, packets: Sequence[Packet]) -> bool:
        """False if the lease is gone."""
        feed, now = self.feed, timezone.now()
        records, refused, sequences = [], [], {}
        ends: dict[Code, datetime] = {}
        for packet in packets:
            label = "a record"
            try:
                record = miniseed.parse(packet.content)
                label = ".".join(record.codes)
                sequences[".".join(record.codes[:2])] = packet.sequence
                if record.rate_hz and feed.wants(stream := set_aside.checked(record, now)):
                    records.append((stream, record))
                    network, station, *_ = stream.split(".")
                    ends[network, station] = max(record.end, ends.get((network, station), record.end))
            except InputError as error:
                refused.append((label, str(error), packet.content))
        intake.append(records)

        self.newest |= {code: max(end, self.newest.get(code, end)) for code, end in ends.items()}
        self.sending |= {code: (time.monotonic(), self.newest[code]) for code in ends}
        recent = [end for heard, end in self.sending.values() if time.monotonic() - heard < _SENDING_S]
        named = {".".join(pattern[:2]) for pattern in feed.patterns}
        place: dict[str, Any] = {"reached_at": now, "error": ""}
        if packets:
            feed.sequences |= {name: number for name, number in sequences.items() if name in named}
            place["sequences"] = feed.sequences
        if ends:
            place["complete_until"] = min(*recent, now) - OVERLAP
            place["data_until"] = reception.typical(self.newest.values())
        with transaction.atomic():
            if not _update(feed, **place):
                return False
            feed.reached_at = now
            reception.note(feed, {code: self.newest[code] for code in ends})
            set_aside.keep_records(feed, refused)
        return True


def _update(feed: Feed, **columns: Any) -> bool:
    return bool(Feed.objects.filter(pk=feed.pk, holder=feed.holder).update(**columns))
