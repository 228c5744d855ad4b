"""Following jobs from a terminal."""

import sys
import time
from collections.abc import Sequence

from monitor.errors import SetupError
from monitor.jobs import queries, upkeep
from monitor.jobs.models import Job
from monitor.jobs.pool import WorkerPool, default_worker_count
from monitor.jobs.runner import due_jobs

POLL_S = 0.25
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
    """Return when the jobs and their followers have ended. If the site has no workers, bring some."""
    deaths = 0
    with WorkerPool() as pool:
        while waiting := queries.with_followers(queries.unfinished().filter(pk__in=[job.pk for job in jobs])):
            done = sum(job.following.steps_done for job in waiting)
            total = sum(job.following.steps_total for job in waiting)
            line.show(f"Working: {done:,} of {total:,} steps done")
            if not pool and not upkeep.live_workers():
                pool.start(max(1, min(default_worker_count(), due_jobs().count())))
            deaths += pool.revive()
            if deaths > MAX_WORKER_DEATHS:
                raise SetupError(
                    "the workers keep ending; `seisloci doctor` may say why. The jobs stay queued"
                )
            time.sleep(POLL_S)
    line.clear()
