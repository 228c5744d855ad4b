"""Following jobs."""

from collections.abc import Iterable
from typing import Any

from django.db.models import Count, Q, QuerySet, Sum
from django.db.models.functions import Coalesce, Least

from monitor.accounts.roles import Role, has_role
from monitor.jobs.models import FEED_AUTHOR, OPEN_STATES, Followers, Job, JobState


def visible_to(user: Any) -> QuerySet[Job]:
    """The feeds' jobs hold their names and far servers' errors, which are for admins."""
    if has_role(user, Role.ADMIN):
        return Job.objects.all()
    return Job.objects.exclude(Q(kind__in=("pull", "fill_gaps")) | Q(author__startswith=FEED_AUTHOR))


def followers(jobs: Iterable[Job]) -> dict[int, Followers]:
    """By each job's id, in one query."""
    found = {job.pk: Followers() for job in jobs}
    rows = (
        Job.objects.filter(parent__in=list(found))
        .order_by()
        .values_list("parent")
        .annotate(
            open=Count("pk", filter=Q(state__in=OPEN_STATES)),
            failed=Count("pk", filter=Q(state=JobState.FAILED)),
            done=Sum(Least("steps_done", "steps_total")),
            total=Sum("steps_total"),
        )
    )
    return found | {parent_id: Followers(*map(int, counts)) for parent_id, *counts in rows}


def unfinished() -> QuerySet[Job]:
    """The jobs, periodic ones apart, that were asked for and are still open themselves or in a follower."""
    open_jobs = Job.objects.filter(state__in=OPEN_STATES, periodic=False).order_by()
    return Job.objects.filter(pk__in=open_jobs.values(root=Coalesce("parent", "pk")))


def with_followers(jobs: Iterable[Job]) -> list[Job]:
    """The jobs, each with its :class:`Followers` as ``following``."""
    jobs = list(jobs)
    found = followers(jobs)
    for job in jobs:
        job.following = found[job.pk]
    return jobs


def warnings_of(job: Job) -> list[str]:
    """The warnings of a job and of those that it set off, each once."""
    lists = Job.objects.filter(Q(pk=job.pk) | Q(parent=job)).order_by("pk").values_list("warnings", flat=True)
    return list(dict.fromkeys(warning for warnings in lists for warning in warnings))
