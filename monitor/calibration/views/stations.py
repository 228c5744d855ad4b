"""What a version knows of each array, station and magnitude scale."""

from collections import Counter
from typing import Any

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, render
from django.views.decorators.http import require_safe

from locator.calibration import Calibration
from locator.calibration.calibration import Kind
from locator.calibration.magnitude_curves import describe_curve
from locator.calibration.reading_groups import group_indices
from monitor.calibration import layers, plots
from monitor.calibration.models import Residual, Version
from monitor.calibration.views.shared import scientists_write, shown_version
from monitor.events.models import Event
from monitor.pages.responses import page_of

# The newest readings are drawn; the API lists them all.
MAX_POINTS = 2000


@scientists_write
@require_safe
def array_list(request: HttpRequest) -> HttpResponse:
    version, calibration = _shown(request)
    scores = {each.station: each for each in calibration.scores if each.kind == "array"}
    steps = Counter(step.station for step in calibration.steps if step.kind == "array")
    rows = [
        {"name": name, "score": scores.get(name), "steps": steps[name]}
        for name in sorted(array.station for array in calibration.arrays)
    ]
    context = {"version": version, "page": page_of(request, rows), "roses": layers.roses(version)}
    return render(request, "calibration/arrays.html", context)


@scientists_write
@require_safe
def array_page(request: HttpRequest) -> HttpResponse:
    version, calibration = _shown(request)
    array = calibration.array(name := request.GET.get("name", ""))
    name = array.station if array else name
    rows, slowness_s_deg = _rows(version, "array", name), _slowness(request)
    steps = [step for step in calibration.steps if (step.kind, step.station) == ("array", name)]
    context: dict[str, Any] = {"version": version, "name": name, "array": array, "steps": steps}
    if array:
        current = [row for row in rows if not row.stale]
        context |= {
            "score": next(
                (each for each in calibration.scores if (each.kind, each.station) == ("array", name)), None
            ),
            "slowness": slowness_s_deg,
            "fit": plots.azimuth_fit(array, rows, slowness_s_deg),
            "roses": layers.roses(version, name),
            "polar": [plots.bias_field(array)],
        }
        if rows:
            context["polar"] += [
                plots.slowness_plane(rows, corrected=False),
                plots.slowness_plane(rows, corrected=True),
            ]
            context["series"] = [
                plots.azimuth_rose(current),
                plots.by_direction("array", rows),
                plots.by_date("array", rows, steps),
            ]
            context["page"] = page_of(request, rows)
    return render(request, "calibration/array.html", context)


@scientists_write
@require_safe
def station_list(request: HttpRequest) -> HttpResponse:
    version, calibration = _shown(request)
    rows: dict[str, dict[str, Any]] = {}
    for name in (term.station for terms in (calibration.times, calibration.magnitudes) for term in terms):
        rows.setdefault(name, {"name": name, "steps": 0})
    for score in calibration.scores:
        rows.get(score.station, {})[score.kind] = score
    for step in calibration.steps:
        if step.kind != "array" and step.station in rows:
            rows[step.station]["steps"] += 1
    wanted = request.GET.get("q", "").strip().upper()
    ordered = sorted(
        (row for name, row in rows.items() if wanted in name.upper()),
        key=lambda row: (not row["steps"], row["name"]),
    )
    return render(
        request, "calibration/stations.html", {"version": version, "page": page_of(request, ordered)}
    )


@scientists_write
@require_safe
def station_page(request: HttpRequest) -> HttpResponse:
    version, calibration = _shown(request)
    name, phase = request.GET.get("name", ""), request.GET.get("phase", "")
    steps = [step for step in calibration.steps if step.station == name and step.kind != "array"]

    def series(kind: Kind, **only: str) -> list[plots.Spec]:
        rows = _rows(version, kind, name, **only)
        dated = plots.by_date(kind, rows, [step for step in steps if step.kind == kind])
        return [dated, plots.by_direction(kind, rows), plots.by_distance(kind, rows)] if rows else []

    context = {
        "version": version,
        "name": name,
        "phase": phase,
        "steps": steps,
        "reversals": [each for each in calibration.reversals if each.station == name],
        "scores": {each.kind: each for each in calibration.scores if each.station == name},
        "times": [(term, *term.typical_delay()) for term in calibration.times if term.station == name],
        "magnitudes": [term for term in calibration.magnitudes if term.station == name],
        "time_plots": series("time", **({"phase": phase} if phase else {})),
        "magnitude_plots": series("magnitude"),
    }
    return render(request, "calibration/station.html", context)


@scientists_write
@require_safe
def scale_list(request: HttpRequest) -> HttpResponse:
    version, calibration = _shown(request)
    by_scale = group_indices(curve.scale for curve in calibration.curves)
    scales = [
        {"name": scale, "plot": plots.scale_curves(curves), "texts": map(describe_curve, curves)}
        for scale, rows in by_scale.items()
        if (curves := [calibration.curves[row] for row in rows])
    ]
    return render(request, "calibration/scales.html", {"version": version, "scales": scales})


@scientists_write
@require_safe
def rose_layer(request: HttpRequest) -> HttpResponse:
    return JsonResponse(layers.roses(shown_version(request)))


@scientists_write
@require_safe
def event_layer(request: HttpRequest, pk: int) -> HttpResponse:
    return JsonResponse(layers.event_wedges(get_object_or_404(Event, pk=pk)))


def _shown(request: HttpRequest) -> tuple[Version | None, Calibration]:
    version = shown_version(request)
    return version, version.calibration if version else Calibration()


def _rows(version: Version | None, kind: Kind, station: str, **only: str) -> list[Residual]:
    rows = Residual.objects.filter(version=version, kind=kind, station=station, **only)
    return list(rows.order_by("-time", "-pk")[:MAX_POINTS])


def _slowness(request: HttpRequest) -> float | None:
    try:
        value = float(request.GET.get("slowness", ""))
    except ValueError:
        return None
    return value if 0 < value <= 40 else None
