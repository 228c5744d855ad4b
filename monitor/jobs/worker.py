"""What runs inside a Celery worker: the one task, and the threads that run the jobs and make the rounds.

A message only wakes the worker, which also looks for due jobs by itself. So whatever becomes of the broker
or of the connection to it, work goes on.
"""

import ctypes
import logging
import os
import socket
import threading
from contextlib import suppress
from typing import Any

from celery import signals
from django.db import DatabaseError, InterfaceError, connection

from monitor.celery import GENERAL_QUEUE, app
from monitor.jobs import broker, leases, upkeep
from monitor.jobs.models import Priority, Worker
from monitor.jobs.runner import due_jobs, process_name, run_next

logger = logging.getLogger(__name__)

POLL_S = 0.5
STUCK_STATUS = 70

_stopping, _woken = threading.Event(), threading.Event()
_runners: list[threading.Thread] = []


@app.task(name=broker.WAKE_TASK)
def run_jobs(urgent_only: bool = False) -> None:
    _woken.set()


def _run_jobs(lowest_priority: int) -> None:
    while not _stopping.is_set():
        _woken.clear()
        try:
            if run_next(due_jobs().filter(priority__lte=lowest_priority)):
                connection.close_if_unusable_or_obsolete()
                continue
        except (DatabaseError, InterfaceError) as error:
            logger.warning("the database cannot be reached: %s", error)
            connection.close()
            _stopping.wait(2)
        _woken.wait(POLL_S)


def _make_rounds(runner: threading.Thread) -> None:
    while True:
        _tell_systemd()
        _give_back_memory()
        try:
            upkeep.make_round()
            stuck = upkeep.stuck_job()
        except (DatabaseError, InterfaceError) as error:
            logger.warning("the database cannot be reached: %s", error)
        except Exception:
            logger.exception("the worker's round failed")
        else:
            if stuck or not (runner.is_alive() or _stopping.is_set()):
                # No thread can be stopped from outside. Whoever started the worker starts another.
                logger.error(
                    "the worker ends, since it makes no progress%s", f" in job {stuck.pk}" if stuck else ""
                )
                os._exit(STUCK_STATUS)
        finally:
            connection.close()
        runner.join(upkeep.ROUND_S)
        if _stopping.is_set() and not runner.is_alive():
            return


def _give_back_memory() -> None:
    """Arrays of ever-changing sizes leave holes in the heap, which glibc would keep for good."""
    if trim := getattr(ctypes.CDLL(None), "malloc_trim", None):
        trim(0)


def _tell_systemd() -> None:
    """A unit with ``WatchdogSec`` restarts a worker that falls silent."""
    if address := os.environ.get("NOTIFY_SOCKET"):
        with suppress(OSError), socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as link:
            link.sendto(b"WATCHDOG=1", "\0" + address[1:] if address.startswith("@") else address)


@signals.setup_logging.connect
def _keep_django_logging(**_: Any) -> None:
    """Celery leaves logging alone when this signal has a receiver."""


@signals.worker_init.connect
def _start(sender: Any, **_: Any) -> None:
    leases.limit_idle_transactions()
    lowest = Priority.BULK if GENERAL_QUEUE in sender.app.amqp.queues.consume_from else Priority.FRESH
    runner = threading.Thread(target=_run_jobs, args=(lowest,), name="jobs", daemon=True)
    _runners[:] = runner, threading.Thread(target=_make_rounds, args=(runner,), name="rounds", daemon=True)
    for thread in _runners:
        thread.start()


@signals.worker_shutdown.connect
def _sign_off(**_: Any) -> None:
    """The job in hand is finished first."""
    _stopping.set()
    _woken.set()
    for thread in _runners:
        thread.join()
    Worker.objects.filter(name=process_name()).delete()
