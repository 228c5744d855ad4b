"""The dashboard, and the three things that it asks for to stay current: a pulse, the list and the points."""

from typing import Any

from django import forms
from django.db.models import Max, Prefetch, QuerySet
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.views.decorators.gzip import gzip_page
from django.views.decorators.http import require_safe

from monitor.accounts.roles import Role, requires
from monitor.bulk import MAX_ID
from monitor.events.filters import EventFilter
from monitor.events.models import Event, Origin, ReviewStatus
from monitor.events.residual_check import too_small_near, warnings_for
from monitor.jobs.models import OPEN_STATES, Job
from monitor.jobs.queries import unfinished, visible_to, with_followers
from monitor.jobs.upkeep import live_workers
from monitor.pages.responses import page_of

# The map fills in pieces, so that no one request takes long however many events there are.
POINTS_PER_REQUEST = 10_000
MOST_JOBS_SHOWN = 2

COLUMNS = (
    ("time", "Time (UTC)"),
    ("magnitude", "Mag."),
    ("place", "Place"),
    ("depth_km", "Depth"),
    ("station_count", "Sta."),
)
PERIODS = (("1", "Last 24 hours"), ("7", "Last 7 days"), ("30", "Last 30 days"), ("365", "Last year"))
FIRST_FILTERS = ("q", "last_days", "min_magnitude", "status", "review_status")
MORE_FILTERS = (
    *("start", "end", "type", "station"),
    *("min_depth_km", "max_depth_km", "max_magnitude", "min_stations"),
    *("min_latitude", "max_latitude", "min_longitude", "max_longitude"),
    *("latitude", "longitude", "radius_km"),
)


class Cursor(forms.Form):
    before = forms.IntegerField(required=False, min_value=1, max_value=MAX_ID)


@requires(Role.VIEWER)
@require_safe
def dashboard(request: HttpRequest) -> HttpResponse:
    context = _listing(request)
    located = any(event.preferred_origin_id for event in context["page"])
    context |= filter_bar(request, context["form"]) | {"regions_too_small": located and too_small_near()}
    return render(request, "events/dashboard.html", context)


def filter_bar(request: HttpRequest, form: forms.Form) -> dict[str, Any]:
    """What ``events/filters.html`` needs besides the form."""
    periods, shown = dict(PERIODS), FIRST_FILTERS + MORE_FILTERS
    if days := request.GET.get("last_days"):
        periods.setdefault(days, f"Last {days} days")
    return {
        "periods": periods.items(),
        "more_fields": [form[name] for name in MORE_FILTERS],
        "more_count": sum(bool(request.GET.get(name)) for name in MORE_FILTERS),
        "other_filters": [
            (name, value) for name, value in request.GET.items() if name in form.fields and name not in shown
        ],
    }


@requires(Role.VIEWER)
@require_safe
def event_warnings(request: HttpRequest, pk: int) -> HttpResponse:
    """What the events around this one show. Its page does not wait for that."""
    origin = get_object_or_404(Event, pk=pk).preferred_origin
    return render(request, "events/warnings.html", {"warnings": warnings_for(origin)})


@requires(Role.VIEWER)
@require_safe
def event_list(request: HttpRequest) -> HttpResponse:
    return render(request, "events/list.html", _listing(request))


@requires(Role.VIEWER)
@require_safe
@gzip_page
def points(request: HttpRequest) -> HttpResponse:
    """Rows of id, latitude, longitude, depth, magnitude, time in seconds, rejected, synthetic and type.

    ``before`` goes on from the answer's ``next``. ``count`` comes with the last piece, and is of the whole
    search even where ``updated_after`` asks only for its news.
    """
    cursor = Cursor(request.GET)
    events = _search(request.GET)[1].filter(latitude__isnull=False).order_by("-pk")
    if cursor.is_valid() and cursor.cleaned_data["before"]:
        events = events.filter(pk__lt=cursor.cleaned_data["before"])
    columns = events.values_list(
        "pk", "latitude", "longitude", "depth_km", "magnitude", "time", "review_status", "synthetic", "type"
    )
    rows = [
        (
            pk,
            _rounded(lat, 5),
            _rounded(lon, 5),
            _rounded(depth, 3),
            _rounded(size, 3),
            time and int(time.timestamp()),
            int(status == ReviewStatus.REJECTED),
            int(synthetic),
            kind,
        )
        for pk, lat, lon, depth, size, time, status, synthetic, kind in columns[:POINTS_PER_REQUEST]
    ]
    answer: dict[str, Any] = {"rows": rows}
    if len(rows) == POINTS_PER_REQUEST:
        answer["next"] = rows[-1][0]
    else:
        whole = request.GET.copy()
        whole.pop("updated_after", None)
        answer["count"] = _search(whole)[1].filter(latitude__isnull=False).count()
    return JsonResponse(answer, json_dumps_params={"separators": (",", ":")})


@requires(Role.VIEWER)
@require_safe
def pulse(request: HttpRequest) -> HttpResponse:
    """Enough to tell whether the catalogue has changed, and what the workers are doing."""
    return JsonResponse(
        {
            "updated_at": Event.objects.aggregate(latest=Max("updated_at"))["latest"],
            "count": Event.objects.count(),
            "waiting": Event.objects.filter(attention__gt=0).count(),
            "open_jobs": Job.objects.filter(state__in=OPEN_STATES, periodic=False).count(),
            "workers": len(live_workers()),
            "jobs": [
                _job_progress(job)
                for job in with_followers(
                    (unfinished() & visible_to(request.user)).order_by("pk")[:MOST_JOBS_SHOWN]
                )
            ],
        }
    )


def _search(query: Any) -> tuple[forms.Form, QuerySet[Event]]:
    search = EventFilter(query, Event.objects.all())
    return search.form, search.qs if search.is_valid() else Event.objects.none()


def _listing(request: HttpRequest) -> dict[str, Any]:
    form, events = _search(request.GET)
    query = request.GET.copy()
    query.pop("page", None)
    ordering = request.GET.get("ordering") or "-time"
    origins = Origin.objects.select_related("location").defer("location__curves", "location__notes")
    return {
        "form": form,
        "page": page_of(request, events.prefetch_related(Prefetch("preferred_origin", origins))),
        "export_query": query.urlencode(),
        "filtered": any(value for name, value in query.items() if name != "ordering"),
        "columns": [
            {
                "name": name,
                "label": label,
                "sort": {name: "ascending", f"-{name}": "descending"}.get(ordering),
                "ordering": name if ordering == f"-{name}" else f"-{name}",
            }
            for name, label in COLUMNS
        ],
    }


def _job_progress(job: Job) -> dict[str, Any]:
    """A job's own progress, or once it has ended that of the jobs that it set off."""
    steps = job if job.is_open else job.following
    url = reverse("jobs:detail", args=[job.pk])
    return {"title": job.title, "url": url, "done": steps.steps_done, "total": steps.steps_total}


def _rounded(value: float | None, decimals: int) -> float | None:
    return None if value is None else round(value, decimals)
