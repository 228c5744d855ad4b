"""What runs inside a Celery worker: the one task, and the thread that makes the rounds."""

import logging
import threading
import time
from typing import Any

from celery import signals
from django.db import DatabaseError, InterfaceError, OperationalError, connection

from monitor.celery import app
from monitor.jobs import broker, upkeep
from monitor.jobs.models import Priority, Worker
from monitor.jobs.runner import due_jobs, process_name, run_next

logger = logging.getLogger(__name__)

# After this long the task hands over to a new message, so that a worker asked to stop can do so.
TURN_S = 2.0
MAX_WAKES_A_ROUND = 4

_stopping = threading.Event()


@app.task(name=broker.WAKE_TASK)
def run_jobs(urgent_only: bool = False) -> None:
    lowest_priority = Priority.FRESH if urgent_only else Priority.BULK
    deadline = time.monotonic() + TURN_S
    try:
        while run_next(due_jobs().filter(priority__lte=lowest_priority)):
            if time.monotonic() > deadline:
                broker.wake(urgent_only)
                return
    except (OperationalError, InterfaceError) as error:
        logger.warning("the database cannot be reached: %s", error)


def _make_rounds() -> None:
    while True:
        try:
            upkeep.make_round()
            # Delayed jobs, recovered ones, and those whose message the broker lost are all found here.
            priorities = list(due_jobs().values_list("priority", flat=True)[:MAX_WAKES_A_ROUND])
            broker.wake(count=len(priorities))
            if priorities and priorities[0] <= Priority.FRESH:
                broker.wake(urgent_only=True)
        except (DatabaseError, InterfaceError) as error:
            logger.warning("the database cannot be reached: %s", error)
        except Exception:
            logger.exception("the worker's round failed")
        finally:
            connection.close()
        if _stopping.wait(upkeep.ROUND_S):
            return


@signals.setup_logging.connect
def _keep_django_logging(**_: Any) -> None:
    """Celery leaves logging alone when this signal has a receiver."""


@signals.worker_ready.connect
def _start_rounds(**_: Any) -> None:
    threading.Thread(target=_make_rounds, daemon=True).start()


@signals.worker_shutdown.connect
def _sign_off(**_: Any) -> None:
    _stopping.set()
    Worker.objects.filter(name=process_name()).delete()
