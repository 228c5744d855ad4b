"""Keeping the SeedLink feeds running.

Every worker looks for feeds that nobody listens to, and takes each in a thread under a lease. So no
further process has to be run, and another worker carries on when one dies.
"""

import logging
import threading
import time
import uuid
from contextlib import closing
from datetime import UTC, timedelta
from typing import TYPE_CHECKING, Any

from django.db import DatabaseError, InterfaceError, connection
from django.utils import timezone

from locator.errors import SeislociError
from monitor.jobs.runner import describe
from monitor.live.models import Feed, Kind

if TYPE_CHECKING:
    from obspy import Trace

logger = logging.getLogger(__name__)

ROUND_S = 3.0
LEASE = timedelta(seconds=60)
FLUSH_S = 5.0
MAX_RECORDS_HELD = 5000
SILENCE_S = 600.0
# After a failure the pause is as long as the feed has been failing, within these limits.
MIN_PAUSE, MAX_PAUSE = timedelta(seconds=2), timedelta(minutes=2)
# Stations under a wildcard resume by time, from this long before the newest record.
OVERLAP = timedelta(minutes=2)


def supervise() -> None:
    while True:
        try:
            for feed in claim_feeds():
                threading.Thread(target=_listen_in_thread, args=(feed,), daemon=True).start()
        except (DatabaseError, InterfaceError) as error:
            logger.warning("the feeds cannot be read: %s", error)
        finally:
            connection.close()
        time.sleep(ROUND_S)


def claim_feeds() -> list[Feed]:
    """Take the lease of each SeedLink feed that has no listener."""
    now, holder = timezone.now(), uuid.uuid4().hex
    free = Feed.objects.filter(kind=Kind.SEEDLINK, enabled=True, held_until__lte=now)
    if free.exists() and free.update(holder=holder, held_until=now + LEASE):
        return list(Feed.objects.filter(holder=holder))
    return []


def listen(feed: Feed) -> None:
    """Store the feed's records until the link or the lease is lost. The next claim reconnects."""
    try:
        _receive(feed)
    except Exception as error:
        expected = isinstance(error, SeislociError | OSError)
        logger.warning("feed %s: %s", feed.name, error, exc_info=not expected)
        now = timezone.now()
        pause = min(max(now - (feed.reached_at or feed.due_at), MIN_PAUSE), MAX_PAUSE)
        _update(feed, error=describe(error), holder="", held_until=now + pause)


def _listen_in_thread(feed: Feed) -> None:
    try:
        listen(feed)
    except (DatabaseError, InterfaceError) as error:
        logger.warning("feed %s waits for its lease to run out: %s", feed.name, error)
    finally:
        connection.close()


def _receive(feed: Feed) -> None:
    from monitor.live.seedlink import LinkLost, packets  # ObsPy is slow to import

    held: list[tuple[int, Trace]] = []
    flushed_at = heard_at = time.monotonic()
    with closing(packets(feed)) as stream:
        try:
            for packet in stream:
                now = time.monotonic()
                if packet:
                    held.append(packet)
                    heard_at = now
                if now - heard_at > SILENCE_S:
                    raise LinkLost(f"the server has sent nothing for {SILENCE_S / 60:g} minutes")
                if now - flushed_at >= FLUSH_S or len(held) >= MAX_RECORDS_HELD:
                    if not _flush(feed, held):
                        return
                    held, flushed_at = [], now
        except LinkLost:
            if held:
                _flush(feed, held)
            raise


def _flush(feed: Feed, held: list[tuple[int, "Trace"]]) -> bool:
    """Archive the records, and only then note them as received. False if the lease is gone."""
    from monitor.waveforms import archive

    now = timezone.now()
    if traces := [trace for _, trace in held if trace.stats.npts and trace.stats.sampling_rate]:
        archive.store(sorted(traces, key=lambda trace: trace.stats.starttime))
        newest = max(trace.stats.starttime for trace in traces).datetime.replace(tzinfo=UTC)
        feed.complete_until = min(newest, now) - OVERLAP
    for sequence, trace in held:
        feed.sequences[f"{trace.stats.network}.{trace.stats.station}"] = sequence
    feed.reached_at = now
    place = {"sequences": feed.sequences, "complete_until": feed.complete_until}
    return _update(feed, reached_at=now, error="", held_until=now + LEASE, **place)


def _update(feed: Feed, **columns: Any) -> bool:
    return bool(Feed.objects.filter(pk=feed.pk, holder=feed.holder).update(**columns))
