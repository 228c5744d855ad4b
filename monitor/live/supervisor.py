"""Keeping the SeedLink feeds running.

Every worker looks for feeds that nobody listens to, and starts a process for each under a lease. So nothing
further has to be run, no job ever holds up the data, and another worker carries on when one dies.
"""

import logging
import os
import subprocess
import sys
import threading
import time
import uuid
from datetime import timedelta
from functools import cache

from django.db import DatabaseError, InterfaceError, connection
from django.db.models import QuerySet
from django.utils import timezone

from monitor.live.models import Feed, Kind

logger = logging.getLogger(__name__)

ROUND_S = 2.0
LEASE = timedelta(seconds=20)
# A listener has this long to start on a busy machine.
FIRST_LEASE = timedelta(seconds=45)
# One whose work has not moved for this long ends itself, and is replaced.
STUCK_S = 150.0


@cache
def start() -> None:
    threading.Thread(target=_supervise, name="feed supervisor", daemon=True).start()


def claim_feeds() -> list[Feed]:
    """Take the lease of each SeedLink feed that has no listener."""
    now, holder = timezone.now(), uuid.uuid4().hex
    free = Feed.objects.filter(kind=Kind.SEEDLINK, enabled=True, held_until__lte=now)
    if free.exists() and free.update(holder=holder, held_until=now + FIRST_LEASE):
        return list(Feed.objects.filter(holder=holder))
    return []


def hold(feed_id: int, holder: str) -> None:
    """A listener's whole life. It ends with its link, its lease, or the worker that started it."""
    mine = Feed.objects.filter(pk=feed_id, holder=holder)
    moved_at = time.monotonic()

    def alive() -> None:
        nonlocal moved_at
        moved_at = time.monotonic()

    def renew() -> None:
        while time.monotonic() - moved_at < STUCK_S:
            _set(mine, held_until=timezone.now() + LEASE)
            time.sleep(LEASE.total_seconds() / 5)
        _end(mine, error=f"the listener made no progress for {STUCK_S:g} s")

    def end_with_worker() -> None:
        os.read(sys.stdin.fileno(), 1)
        _end(mine)

    for watch in (renew, end_with_worker):
        threading.Thread(target=watch, daemon=True).start()
    from monitor.live.listener import listen  # slow to import, and the lease is being renewed by now

    try:
        for feed in mine:
            listen(feed, alive)
    except (DatabaseError, InterfaceError) as error:
        logger.warning("feed %s waits for its lease to run out: %s", feed_id, error)


def _end(mine: QuerySet[Feed], **columns: object) -> None:
    """A batch that is cut short was never acknowledged, and comes again."""
    threading.Timer(3, os._exit, (0,)).start()
    _set(mine, holder="", held_until=timezone.now(), **columns)
    os._exit(0)


def _set(mine: QuerySet[Feed], **columns: object) -> None:
    try:
        mine.update(**columns)
    except (DatabaseError, InterfaceError) as error:
        logger.warning("a feed's lease cannot be renewed: %s", error)
        connection.close()


def _supervise() -> None:
    listeners: dict[tuple[int, str], subprocess.Popen[bytes]] = {}
    while True:
        try:
            _round(listeners)
        except (DatabaseError, InterfaceError, OSError) as error:
            logger.warning("the feeds cannot be looked after: %s", error)
            connection.close()
        time.sleep(ROUND_S)


def _round(listeners: dict[tuple[int, str], "subprocess.Popen[bytes]"]) -> None:
    """A listener that has lost its lease may be frozen with a lock in hand, so it is ended."""
    for (pk, holder), process in list(listeners.items()):
        mine = Feed.objects.filter(pk=pk, holder=holder)
        if process.poll() is not None or not mine.filter(held_until__gt=timezone.now()).exists():
            process.kill()
            process.communicate()
            del listeners[pk, holder]
            mine.update(holder="", held_until=timezone.now())
    for feed in claim_feeds():
        command = [sys.executable, "-P", "-m", "monitor.commands.listen", str(feed.pk), feed.holder]
        listeners[feed.pk, feed.holder] = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL, process_group=0
        )
