"""Following jobs from a terminal."""

import sys
import time
from collections.abc import Sequence

from monitor.commands.awaited import Awaited
from monitor.errors import SetupError
from monitor.jobs import upkeep
from monitor.jobs.models import Job
from monitor.jobs.pool import WorkerPool, default_worker_count
from monitor.jobs.runner import due_jobs

POLL_S = 0.25
PROGRESS_INTERVAL_S = 1.0
# Where standard error is a file or a pipe, progress is a new line this often.
LOG_INTERVAL_S = 5.0
MAX_WORKER_DEATHS = 20


class ProgressLine:
    """One line on standard error, rewritten in place on a terminal."""

    def __init__(self) -> None:
        self._text, self._shown_at = "", -LOG_INTERVAL_S

    def show(self, text: str) -> None:
        if text == self._text:
            return
        if sys.stderr.isatty():
            print(f"\r\x1b[K{text}", end="", file=sys.stderr, flush=True)
        elif time.monotonic() - self._shown_at >= LOG_INTERVAL_S:
            print(text, file=sys.stderr, flush=True)
        else:
            return
        self._text, self._shown_at = text, time.monotonic()

    def show_job(self, job: Job) -> None:
        share = f" {job.progress:.0%}" if job.steps_total else ""
        self.show(f"{job.title}: {job.message or job.state}{share}")

    def clear(self) -> None:
        if sys.stderr.isatty():
            self.show("")


def wait_for(jobs: Sequence[Job], line: ProgressLine) -> None:
    """Return when all that follows from the jobs has ended. If the site has no workers, bring some."""
    deaths, awaited, measured_at = 0, Awaited(jobs), -PROGRESS_INTERVAL_S
    with WorkerPool() as pool:
        while awaited.remains():
            if time.monotonic() - measured_at >= PROGRESS_INTERVAL_S:
                line.show(awaited.progress())
                measured_at = time.monotonic()
            # One scan grows into many jobs, so more workers may be needed later.
            if len(pool) < default_worker_count() and (pool or not upkeep.live_workers()):
                pool.start(max(1, min(default_worker_count(), due_jobs().count())) - len(pool))
            deaths += pool.revive()
            if deaths > MAX_WORKER_DEATHS:
                raise SetupError(
                    "the workers keep ending; `seisloci doctor` may say why. The jobs stay queued"
                )
            time.sleep(POLL_S)
    line.clear()
