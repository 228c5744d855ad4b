"""The kinds of job. An app declares its own in its ``tasks`` module."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import timedelta
from typing import Any, TypeVar

from monitor.jobs.models import Priority

Work = TypeVar("Work", bound=Callable[..., Any])

PATIENCE = timedelta(hours=6)


@dataclass(frozen=True, slots=True)
class JobKind:
    name: str
    title: str
    work: Callable[..., dict[str, Any] | None]
    priority: int
    retries: int
    every: timedelta | None
    when: Callable[[], bool] | None
    patience: timedelta = PATIENCE


KINDS: dict[str, JobKind] = {}


def job_kind(
    name: str,
    title: str,
    *,
    priority: int = Priority.NORMAL,
    retries: int = 0,
    every: timedelta | None = None,
    when: Callable[[], bool] | None = None,
    patience: timedelta = PATIENCE,
) -> Callable[[Work], Work]:
    """Declare ``work(run, **arguments)``, which returns its result as a JSON object or returns nothing.

    The work must be safe to repeat: it runs again if its worker is lost, and up to ``retries`` more times,
    after growing pauses, if it raises. With ``every`` it is also queued on that schedule, without
    arguments, whenever ``when()`` says that there is something to do. Work that reports no progress for
    ``patience`` is stuck, and its worker is replaced.
    """

    def declare(work: Work) -> Work:
        KINDS[name] = JobKind(name, title, work, priority, retries, every, when, patience)
        return work

    return declare
