"""Watching the queue from the web process, since a stalled queue cannot report on itself."""

import logging
import threading
import time

from django.db import connection

from monitor.alerts import conditions
from monitor.alerts.services import DELIVERY_JOB
from monitor.jobs.runner import due_jobs, run_next

logger = logging.getLogger(__name__)

INTERVAL_S = 30.0


def start() -> None:
    """Several web processes may each start one: an alert is raised once and a job is claimed once."""
    threading.Thread(target=_watch, name="queue watchdog", daemon=True).start()


def look() -> None:
    """While the queue is stalled, send the alerts that the workers should."""
    if conditions.check_queue():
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
