"""Calibrating the network from its picks alone, and the model and corrections that this offers."""

from typing import Any

import numpy as np
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_http_methods, require_POST

from locator.errors import InputError
from locator.statistics import SIGMAS_FOR_90
from monitor.accounts.queries import author_name
from monitor.calibration.forms import NetworkForm
from monitor.calibration.models import Version
from monitor.calibration.services import network
from monitor.calibration.views.shared import scientists_write, to_id
from monitor.jobs.models import Job
from monitor.pages.responses import refusal_as_message
from monitor.profiles.plots import layers_plot
from monitor.relocation import layers, sections
from monitor.relocation import queries as relocations
from monitor.relocation.views import MAX_MAPPED


@scientists_write
@require_http_methods(["GET", "HEAD", "POST"])
def network_page(request: HttpRequest) -> HttpResponse:
    form = NetworkForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        try:
            network.queue(form.cleaned_data["filter"], author_name(request.user))
            return redirect("calibration:network")
        except InputError as error:
            form.add_error("filter", str(error))
    offers, number = Version.objects.filter(network__isnull=False), request.GET.get("offer")
    offer = get_object_or_404(offers, pk=to_id(number)) if number else offers.first()
    job = Job.objects.filter(kind=network.JOB).order_by("pk").last()
    return render(
        request, "calibration/network.html", {"form": form, "job": job} | (_offer(offer) if offer else {})
    )


@scientists_write
@require_POST
def adopt(request: HttpRequest, pk: int) -> HttpResponse:
    version = get_object_or_404(Version, pk=pk)
    with refusal_as_message(request):
        preview = network.adopt(version, author_name(request.user))
        messages.success(request, "New events are now located with this model and its corrections.")
        return redirect(preview or version)
    return redirect("calibration:network")


def _offer(version: Version) -> dict[str, Any]:
    assert version.network
    model, start = network.layers_of(version), version.network["start"]
    errors = SIGMAS_FOR_90 * np.array(version.network["speed_errors"]) * (model.vp_km_s, model.vs_km_s)
    columns = (
        model.tops_km,
        start["vp_km_s"],
        model.vp_km_s,
        errors[0],
        start["vs_km_s"],
        model.vs_km_s,
        errors[1],
    )
    preview = network.preview_of(version)
    moves = list(relocations.moves(preview)[:MAX_MAPPED]) if preview else []
    shifts_km = [max(shift.east_km, shift.north_km) for shift in version.calibration.shifts]
    return {
        "offer": version,
        "verdict": network.verdict_of(version),
        "adopted": network.is_adopted(version),
        "common_shift_km": SIGMAS_FOR_90 * float(np.median(shifts_km)),
        "speeds": layers_plot(model, start),
        "rows": list(zip(*columns, strict=True)),
        "preview": preview,
        "shifts": layers.shifts(moves),
        "sections": sections.plots(moves),
    }
