"""Previewing, setting and applying the policy."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from django.forms import model_to_dict
from django.utils import timezone

from monitor import bulk
from monitor.accounts.services import audit
from monitor.jobs.models import Job
from monitor.jobs.services import enqueue
from monitor.retention import day_files, rows
from monitor.retention.models import Policy
from monitor.text import count

JOB = "prune"
# So few that no writer waits long.
ROWS_AT_A_TIME = 200


@dataclass(slots=True)
class Tally:
    files: int = 0
    freed_bytes: int = 0
    locations: int = 0
    picks: int = 0
    jobs: int = 0
    until: datetime | None = None

    def __str__(self) -> str:
        return (
            f"{self.freed_bytes / 1e9:,.2f} GB in {count(self.files, 'day file')}, "
            f"{count(self.locations, 'superseded location')}, {count(self.picks, 'pick')}, "
            f"{count(self.jobs, 'job')}"
        )


def current_policy() -> Policy:
    return Policy.objects.first() or Policy(pk=1)


def preview(policy: Policy) -> Tally:
    """What the policy would delete now. Nothing is changed."""
    now, tally = timezone.now(), Tally()
    for cut in day_files.cuts(policy, now):
        tally.files, tally.freed_bytes, tally.until = (
            tally.files + 1,
            tally.freed_bytes + cut.freed_bytes,
            cut.span[1],
        )
    tally.locations, tally.picks = rows.locations(policy, now).count(), rows.picks(policy, now).count()
    tally.jobs = rows.jobs(policy, now).count()
    return tally


@transaction.atomic
def set_policy(policy: Policy, user: Any) -> Job:
    policy.full_clean()
    policy.save()
    said = ", ".join(f"{name}={value}" for name, value in model_to_dict(policy, exclude=["id"]).items())
    audit(user, f"Set the retention policy: {said}")
    return enqueue(JOB, key=JOB, author=user.get_username())


def prune(progress: Callable[[], None] = lambda: None) -> Tally:
    """Without a policy, only jobs that nobody asked for are deleted."""
    policy, now, tally = current_policy(), timezone.now(), Tally()
    for cut in day_files.cuts(policy, now):
        progress()
        # An admin who takes the policy back stops the run.
        if model_to_dict(current_policy()) != model_to_dict(policy):
            return tally
        tally.files, tally.freed_bytes = tally.files + 1, tally.freed_bytes + day_files.apply(cut)
    tally.locations = _delete(rows.locations(policy, now), progress)
    tally.picks = _delete(rows.picks(policy, now), progress)
    tally.jobs = _delete(rows.jobs(policy, now), progress)
    return tally


def _delete(chosen: QuerySet[Any], progress: Callable[[], None]) -> int:
    """Each row is chosen again as it goes, since it may have come into use meanwhile."""
    ids, deleted = list(chosen.values_list("pk", flat=True)), 0
    for batch in bulk.batches(ids, ROWS_AT_A_TIME):
        progress()
        with transaction.atomic():
            still = list(chosen.filter(pk__in=batch).values_list("pk", flat=True))
            chosen.model.objects.filter(pk__in=still).delete()
        deleted += len(still)
    return deleted
