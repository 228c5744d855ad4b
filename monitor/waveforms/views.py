"""The archive's pages, and the panels of the event page."""

from datetime import timedelta
from typing import Any

from django.contrib import messages
from django.db.models import Count, Max, Min
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_GET, require_http_methods

from locator.errors import SeislociError
from monitor.accounts.queries import author_name
from monitor.accounts.roles import Role, requires
from monitor.events.models import Event
from monitor.jobs.models import Job
from monitor.pages.responses import page_of
from monitor.stations.codes import rows_of
from monitor.stations.models import Array
from monitor.stations.queries import example_codes
from monitor.stations.restrictions import hidden_from
from monitor.waveforms.filters import SegmentFilter
from monitor.waveforms.forms import ScanForm, ViewerForm
from monitor.waveforms.job_requests import EVENT_DURATION, queue_measurement
from monitor.waveforms.models import CODES, Folder, Segment, Unscanned

# The viewer opens on this much of a stream's latest data.
RECENT = timedelta(minutes=5)


@requires(Role.VIEWER)
@require_http_methods(["GET", "POST"])
def streams(request: HttpRequest) -> HttpResponse:
    from monitor.waveforms import archive

    scan = ScanForm(request.POST or None, prefix="scan")
    if scan.is_valid():
        from monitor.waveforms.services.detection import request_scan

        try:
            job = request_scan(**scan.cleaned_data, author=author_name(request.user))
        except SeislociError as error:
            scan.add_error(None, str(error))
        else:
            messages.success(request, "The scan is queued. Its picks go to association.")
            return redirect(job)
    chosen = SegmentFilter(request.GET, Segment.objects.exclude(rows_of(hidden_from(request.user))))
    spans = chosen.qs.values(*CODES).annotate(first=Min("start"), last=Max("end"), rate_hz=Max("rate_hz"))
    page = page_of(request, spans.order_by(*CODES))
    rows = {".".join(row[name] for name in CODES): row | {"held_s": 0.0, "gaps": -1} for row in page}
    for stream, start, end in archive.availability(
        chosen.qs.filter(station__in={row["station"] for row in page})
    ):
        if row := rows.get(stream):
            row["held_s"] += (end - start).total_seconds()
            row["gaps"] += 1
    examples = example_codes()
    for row in rows.values():
        row["example"] = (row["network"], row["station"]) in examples
        row["percent"] = 100 * row["held_s"] / (row["last"] - row["first"]).total_seconds()
        row["latest"] = max(row["first"], row["last"] - RECENT)
    context = {
        "filter": chosen,
        "page": page,
        "rows": rows,
        "scan": scan,
        "waiting": Unscanned.objects.values("network", "station").distinct().count(),
        "folders": Folder.objects.annotate(file_count=Count("files")).order_by("path"),
    }
    return render(request, "waveforms/streams.html", context)


@requires(Role.VIEWER)
@require_GET
def viewer(request: HttpRequest) -> HttpResponse:
    latest = Segment.objects.order_by("start").values_list("start", "end").last()
    form = ViewerForm(request.GET or None, initial={"time": latest and max(latest[0], latest[1] - RECENT)})
    given = form.cleaned_data if form.is_valid() else {} if form.is_bound else form.initial
    config = given.get("time") and {**section_config(), **given, "span_s": RECENT.total_seconds()}
    return render(request, "waveforms/viewer.html", {"form": form, "config": config})


@requires(Role.VIEWER)
@require_GET
def layout(request: HttpRequest) -> HttpResponse:
    from locator.synthetic.network import NINE_ELEMENTS_KM

    elements = [
        {"code": str(number), "east_km": round(float(east), 3), "north_km": round(float(north), 3)}
        for number, (east, north) in enumerate(NINE_ELEMENTS_KM, 1)
    ]
    return render(request, "waveforms/planning.html", _layout_context(elements))


def array_section(request: HttpRequest, array: Array) -> dict[str, Any] | None:
    from monitor.waveforms.arrays import layout_of

    elements = layout_of(array)
    return _layout_context(elements) if len(elements) >= 3 else None


@requires(Role.VIEWER)
@require_GET
def section_panel(request: HttpRequest, pk: int) -> HttpResponse:
    event = get_object_or_404(Event, pk=pk)
    has_data = event.time and Segment.objects.overlapping(event.time, event.time + EVENT_DURATION).exists()
    config = has_data and section_config() | {"time": event.time, "event": event.pk}
    return render(request, "waveforms/section_panel.html", _measurements(event) | {"config": config})


@requires(Role.VIEWER)
@require_http_methods(["GET", "POST"])
def measurements(request: HttpRequest, pk: int) -> HttpResponse:
    event = get_object_or_404(Event, pk=pk)
    if request.method == "POST":
        queue_measurement(event.pk, author=author_name(request.user), again=True)
    return render(request, "waveforms/measurements.html", _measurements(event))


@requires(Role.VIEWER)
@require_GET
def array_panel(request: HttpRequest, pk: int) -> HttpResponse:
    from monitor.waveforms import queries

    event = get_object_or_404(Event, pk=pk)
    sites = queries.sites_with_data(event.time, event.time + EVENT_DURATION) if event.time else []
    arrays = [
        {
            "network": site.network,
            "station": site.station,
            "url": reverse("api:array-analysis", args=[site.array_id]),
        }
        for site in sites
        if site.array_id
    ]
    config = {"arrays": arrays, "time": event.time, "event": event.pk, **section_config()}
    return render(request, "waveforms/array_panel.html", {"config": config})


def section_config() -> dict[str, Any]:
    from monitor.waveforms.queries import models_by_name

    return {
        "section_url": reverse("api:waveform-section"),
        "phases_url": reverse("api:waveform-phases"),
        "models": list(models_by_name()),
    }


def _layout_context(elements: list[dict[str, Any]]) -> dict[str, Any]:
    return {"layout": {"elements": elements, "url": reverse("api:array-response")}}


def _measurements(event: Event) -> dict[str, Any]:
    job = (
        Job.objects.filter(key__in=(f"measure:{event.pk}", f"measure:{event.pk}:again")).order_by("pk").last()
    )
    return {
        "event": event,
        "measurements": [row for row in event.measurements.all() if not row.is_blank],
        "job": job if job and (job.is_open or job.error) else None,
    }
