"""Watching the queue, the feeds and the disk from the web process, since stalled work cannot report."""

import logging
import threading
import time

from django.db import connection

from monitor.alerts import conditions
from monitor.alerts.services import DELIVERY_JOB
from monitor.jobs import upkeep
from monitor.jobs.runner import due_jobs, run_next

logger = logging.getLogger(__name__)

INTERVAL_S = 30.0


def start() -> None:
    """Several web processes may each start one: an alert is raised once and a job is claimed once."""
    threading.Thread(target=_watch, name="queue watchdog", daemon=True).start()


def look() -> None:
    """While the queue is stalled, send the alerts that the workers should."""
    conditions.check_feeds()
    conditions.check_disk()
    if conditions.check_queue() or upkeep.queue_is_stalled() or not upkeep.live_workers():
        while run_next(due_jobs().filter(kind=DELIVERY_JOB)):
            pass


def _watch() -> None:
    while True:
        time.sleep(INTERVAL_S)
        try:
            look()
        except Exception:
            logger.exception("the queue could not be checked")
        finally:
            connection.close()
