"""The three panels of the event page."""

import json
from typing import Any

from django.core.exceptions import ValidationError
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.views.decorators.gzip import gzip_page
from django.views.decorators.http import require_http_methods, require_safe

from locator.errors import InputError
from locator.event_types import is_explosion
from monitor.accounts.roles import Role, requires
from monitor.events.models import Event
from monitor.source import services
from monitor.source.forms import SETTINGS_FORMS
from monitor.source.models import Analysis, Method
from monitor.stations import restrictions

HISTORY_LENGTH = 30


@requires(Role.VIEWER)
@require_http_methods(["GET", "HEAD", "POST"])
@gzip_page
def panel(request: HttpRequest, pk: int, method: str) -> HttpResponse:
    """The latest analysis, or the one asked for, under the form that runs another."""
    event = get_object_or_404(Event, pk=pk)
    analyses = event.analyses.filter(method=method)
    history = list(analyses.values("pk", "created_at", "author")[:HISTORY_LENGTH])
    wanted = [row["pk"] for row in history if str(row["pk"]) == request.GET.get("analysis")]
    analysis = (analyses.filter(pk__in=wanted) if wanted else analyses).first()
    form = SETTINGS_FORMS[method](
        request.POST if request.method == "POST" else None,
        initial=analysis.settings if analysis else None,
        auto_id=f"{method}-%s",
    )
    if form.is_valid():
        try:
            services.request_analysis(event, method, form.cleaned_data, request.user)
        except (InputError, ValidationError) as error:
            form.add_error(None, error if isinstance(error, ValidationError) else str(error).capitalize())
    context = {
        "event": event,
        "method": method,
        "form": form,
        "job": services.unfinished_job(event, method),
        "history": history,
        "analysis": analysis,
    }
    if analysis:
        _hide_restricted(analysis, request)
        context |= {"result": analysis.result} | _SHOWN[method](analysis)
    return render(request, f"source/{method}.html", context)


@requires(Role.VIEWER)
@require_safe
def station_figures(request: HttpRequest, pk: int) -> HttpResponse:
    analysis = get_object_or_404(Analysis, pk=pk)
    _hide_restricted(analysis, request)
    figures = _station_figures(analysis, request.GET.get("station"))
    if not figures:
        raise Http404("That station has nothing to show.")
    return render(request, "source/figures.html", {"figures": figures})


def _hide_restricted(analysis: Analysis, request: HttpRequest) -> None:
    """The curves of single stations are made of their samples. The stored row is not changed."""
    hidden = restrictions.hidden_from(request.user)
    if hidden and "stations" in analysis.curves:
        analysis.curves["stations"] = [
            station
            for station in analysis.curves["stations"]
            if not any(code in station["label"].upper().split(".") for _, code in hidden)
        ]


def _drawable(analysis: Analysis) -> dict[str, Any]:
    stations = analysis.curves.get("stations", ())
    return {
        station["label"]: station
        for station in stations
        if station.get("curves") or station.get("log_spectra")
    }


def _station_figures(analysis: Analysis, label: str | None = None) -> list[dict[str, Any]]:
    """Those of the first station where none is named."""
    from locator.source import figures

    stations = _drawable(analysis)
    station = stations.get(label or next(iter(stations), ""))
    if station is None:
        return []
    return (
        figures.ghost_figures(station)
        if analysis.method == Method.DEPTH
        else figures.spectrum_figures(analysis.curves, station)
    )


def _depth(analysis: Analysis) -> dict[str, Any]:
    from locator.source.figures import depth_figures

    figures, depth_km = depth_figures(analysis.curves), services.echo_depth_km(analysis)
    held = services.epicentre_to_hold(analysis.event)
    hold = {"hold_epicentre": {"latitude": held[0], "longitude": held[1]}} if held else {}
    return {
        "stack": figures[:1],
        "sections": figures[1:],
        "labels": list(_drawable(analysis)),
        "figures": _station_figures(analysis),
        "echo_depth_km": depth_km,
        "trial": json.dumps({"add": services.echo_picks(analysis), "depth_km": depth_km} | hold),
    }


def _coda(analysis: Analysis) -> dict[str, Any]:
    from locator.source.figures import coda_figures

    return {
        "overview": coda_figures(analysis.curves),
        "labels": list(_drawable(analysis)),
        "figures": _station_figures(analysis),
        "explosion": analysis.settings["assume_explosion"] or is_explosion(analysis.event.type),
    }


def _screening(analysis: Analysis) -> dict[str, Any]:
    from locator.source.figures import screening_figures
    from monitor.source.methods import catalogue_ms_mb

    return {"figures": screening_figures(analysis.curves, catalogue_ms_mb(analysis.event))}


_SHOWN = {Method.DEPTH.value: _depth, Method.CODA.value: _coda, Method.SCREENING.value: _screening}
