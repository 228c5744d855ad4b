from contextlib import suppress

from django.db.models import Count
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST, require_safe
from django_htmx.http import trigger_client_event

from monitor.accounts.roles import Role, requires
from monitor.errors import ConflictError
from monitor.jobs import queries, services, upkeep
from monitor.jobs.filters import JobFilter
from monitor.jobs.models import Job, JobState
from monitor.pages.responses import page_of

MAX_FAILURES_SHOWN = 50


@requires(Role.VIEWER)
@require_safe
def job_list(request: HttpRequest) -> HttpResponse:
    jobs = JobFilter(request.GET, queries.visible_to(request.user)).qs
    if not request.GET.keys() - {"page"}:
        jobs = jobs.filter(parent=None).exclude(periodic=True, state=JobState.DONE)
    page = page_of(request, jobs)
    counts = Job.objects.exclude(state=JobState.DONE).order_by().values_list("state").annotate(Count("pk"))
    context = {
        "page": page,
        "jobs": queries.with_followers(page),
        "counts": dict(counts),
        "workers": len(upkeep.live_workers()),
    }
    return render(request, "jobs/list.html", context)


@requires(Role.VIEWER)
@require_safe
def job_detail(request: HttpRequest, pk: int) -> HttpResponse:
    job = get_object_or_404(queries.visible_to(request.user), pk=pk)
    context = {
        "job": job,
        "warnings": queries.warnings_of(job),
        "failures": job.followers.filter(state=JobState.FAILED)[:MAX_FAILURES_SHOWN],
    }
    return render(request, "jobs/detail.html", context)


@requires(Role.VIEWER)
@require_safe
def job_progress(request: HttpRequest, pk: int) -> HttpResponse:
    (job,) = queries.with_followers([get_object_or_404(queries.visible_to(request.user), pk=pk)])
    response = render(request, "jobs/progress.html", {"job": job})
    return response if job.is_busy else trigger_client_event(response, "job-finished", {"job": pk})


@requires(Role.ANALYST)
@require_POST
def job_retry(request: HttpRequest, pk: int) -> HttpResponse:
    job = get_object_or_404(queries.visible_to(request.user), pk=pk)
    # If a colleague has just retried it, the job's progress is the right answer all the same.
    with suppress(ConflictError):
        services.retry(job)
    if request.headers.get("HX-Request"):
        return render(request, "jobs/progress.html", {"job": job})
    return redirect(job)
