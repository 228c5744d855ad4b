"""Importing a station file, after a preview of what it will change."""

from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from locator.errors import SeislociError
from locator.features import collection
from locator.formats.readers import model_beside_stations
from monitor.accounts.roles import Role, requires
from monitor.exchange.forms import StationFileForm
from monitor.imports import services as imports
from monitor.stations import exports, services
from monitor.stations.import_plan import ImportPlan

MAX_LISTED = 200


@requires(Role.ADMIN)
def preview(request: HttpRequest) -> HttpResponse:
    form = StationFileForm(request.POST, request.FILES) if request.method == "POST" else StationFileForm()
    context: dict[str, Any] = {"form": form}
    if form.is_valid():
        upload, date_order = form.cleaned_data["file"], form.cleaned_data["date_order"]
        try:
            staged = imports.stage(upload, upload.name)
            plan = services.preview_file(staged.path, name=staged.name, date_order=date_order)
        except SeislociError as error:
            form.add_error(None, str(error))
        else:
            context |= {
                "plan": plan,
                "layers": model_beside_stations(staged.path, name=staged.name),
                "staged": staged,
                "date_order": date_order,
                "changes": (plan.changed + plan.added)[:MAX_LISTED],
                "unlisted": max(len(plan.changed) + len(plan.added) - MAX_LISTED, 0),
                "features": _features(plan),
            }
    return render(request, "exchange/stations.html", context)


@requires(Role.ADMIN)
@require_POST
def confirm(request: HttpRequest) -> HttpResponse:
    try:
        staged = imports.staged(request.POST.get("token", ""), request.POST.get("name", ""))
        date_order = request.POST.get("date_order")
        report = services.import_file(staged.path, name=staged.name, date_order=date_order, user=request.user)
    except SeislociError as error:
        messages.error(request, f"Nothing was imported. {error}")
        return redirect("exchange:stations")
    messages.success(request, f"{report.summary}.")
    return redirect(report.revision or "stations:list")


def _features(plan: ImportPlan) -> dict[str, Any]:
    legend = [
        {"label": "new", "tone": "ok", "symbol": "triangle"},
        {"label": "changed", "tone": "warn", "symbol": "diamond"},
    ]
    points = [
        exports.marker(
            epoch.latitude,
            epoch.longitude,
            title=change.after.label,
            tone=style["tone"],
            symbol=style["symbol"],
        )
        for style, changes in zip(legend, (plan.added, plan.changed), strict=True)
        for change in changes[: exports.MAX_UNCROWDED]
        for epoch in change.after.epochs
        if abs(epoch.latitude) <= 90
    ]
    return collection(points) | {"legend": legend}
