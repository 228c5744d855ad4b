"""Waking workers. A message names no job, so one that is lost or doubled does no harm."""

import logging

from kombu.exceptions import OperationalError

from monitor.celery import GENERAL_QUEUE, URGENT_QUEUE, app

logger = logging.getLogger(__name__)

WAKE_TASK = "seisloci.run_jobs"


def wake(urgent_only: bool = False, count: int = 1) -> None:
    """Ask workers to look for jobs. With the broker down, the jobs wait until a worker's next round."""
    queue = URGENT_QUEUE if urgent_only else GENERAL_QUEUE
    try:
        for _ in range(count):
            app.send_task(WAKE_TASK, (urgent_only,), queue=queue, ignore_result=True, retry=False)
    except (OperationalError, OSError) as error:
        logger.warning("the broker cannot be reached, so jobs will wait for it: %s", error)


def check() -> None:
    """Raise if the broker does not answer."""
    with app.connection_for_write() as connection:
        connection.ensure_connection(max_retries=0, timeout=2)
