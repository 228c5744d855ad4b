"""Worker processes that live as long as the command that started them."""

import logging
import os
import subprocess
import sys
import time
from datetime import datetime
from types import TracebackType
from typing import Self

from django.db import DatabaseError, InterfaceError, connection

from monitor.jobs import upkeep
from monitor.jobs.models import Worker
from monitor.jobs.runner import process_name

logger = logging.getLogger(__name__)

MAX_DEFAULT_WORKERS = 4
START_S = 20.0
# A worker that makes no round for this long, while the database answers, is frozen.
FROZEN_S = 45.0


def default_worker_count() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, MAX_DEFAULT_WORKERS)


class WorkerPool:
    def __init__(self) -> None:
        self._processes: list[tuple[bool, subprocess.Popen[bytes]]] = []
        self._seen: dict[str, tuple[datetime, float]] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: TracebackType | None) -> None:
        """Stop at once: a job is safe to cut short, and is taken up again by the next worker."""
        for _, process in self._processes:
            process.kill()
        for _, process in self._processes:
            process.communicate()
        try:
            upkeep.dismiss([process_name(process.pid) for _, process in self._processes])
        except DatabaseError as failure:
            logger.warning("the stopped workers' jobs are left for the next worker to find: %s", failure)

    def __len__(self) -> int:
        return len(self._processes)

    def start(self, count: int, *, urgent: bool = False) -> None:
        self._processes += [(urgent, _spawn(urgent)) for _ in range(count)]

    def wait_for_one(self) -> None:
        """Return when a worker has reported for work, when all have died, or after ``START_S``."""
        deadline = time.monotonic() + START_S
        while any(process.poll() is None for _, process in self._processes) and time.monotonic() < deadline:
            if upkeep.live_workers():
                return
            time.sleep(0.1)

    def revive(self) -> int:
        """Replace the workers that have died or are frozen, and say how many there were."""
        self._end_frozen()
        dead = [index for index, (_, process) in enumerate(self._processes) if process.poll() is not None]
        for index in dead:
            urgent, process = self._processes[index]
            process.communicate()
            logger.warning(
                "worker %s ended with status %s; starting another", process.pid, process.returncode
            )
            self._processes[index] = (urgent, _spawn(urgent))
        return len(dead)

    def _end_frozen(self) -> None:
        names = {process_name(process.pid): process for _, process in self._processes}
        try:
            rounds = dict(Worker.objects.filter(name__in=names).values_list("name", "seen_at"))
        except (DatabaseError, InterfaceError):
            connection.close()
            rounds = {}
        before, now = self._seen, time.monotonic()
        self._seen = {
            name: before[name] if name in before and before[name][0] == seen_at else (seen_at, now)
            for name, seen_at in rounds.items()
        }
        for name, (_, since) in self._seen.items():
            if now - since > FROZEN_S:
                logger.warning("worker %s has been silent for %g s, and is ended", names[name].pid, FROZEN_S)
                names[name].kill()
                names[name].wait()


def _spawn(urgent: bool) -> subprocess.Popen[bytes]:
    # -P keeps a folder named like one of our packages, in the user's directory, from being imported.
    command = [
        sys.executable,
        "-P",
        "-m",
        "monitor",
        "worker",
        "--attached",
        *(["--urgent"] if urgent else []),
    ]
    # In a group of its own, a worker hears of Ctrl-C from us and not from the terminal.
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL, process_group=0)
