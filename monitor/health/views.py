from collections import Counter
from typing import Any

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST, require_safe

from locator.errors import InputError
from monitor.accounts.queries import author_name
from monitor.accounts.roles import Role, requires
from monitor.health import layers, services, summary
from monitor.health.forms import CapabilityForm, PeriodForm
from monitor.jobs.models import Job
from monitor.pages.responses import page_of
from monitor.stations.models import Station

STATIONS_PER_PAGE = 100


@requires(Role.VIEWER)
@require_safe
def network(request: HttpRequest) -> HttpResponse:
    form = PeriodForm(request.GET)
    period = form.period()
    health = summary.summarise(period)
    states = Counter(item.state for item in health)
    measured = any(item.availability or item.share_picked for item in health)
    context = {
        "form": form,
        "period": period,
        "page": page_of(request, health, STATIONS_PER_PAGE),
        "states": [
            (state, states[state], tone) for state, (tone, _) in summary.STATES.items() if states[state]
        ],
        "features": layers.health_features(health),
        "latest_day": None if measured else summary.latest_day(),
        "job": Job.objects.filter(kind=services.PERIOD_JOB, periodic=False).first()
        if "measuring" in request.GET
        else None,
    }
    return render(request, "health/network.html", context)


@requires(Role.ANALYST)
@require_POST
def measure(request: HttpRequest) -> HttpResponse:
    period = PeriodForm(request.POST).period()
    services.queue_period(period.last, period.days, author_name(request.user))
    return redirect(f"{reverse('health:network')}?until={period.last}&days={period.days}&measuring")


@requires(Role.VIEWER)
@require_safe
def layer(request: HttpRequest) -> HttpResponse:
    return JsonResponse(layers.health_features(summary.summarise(summary.Period.ending())))


@requires(Role.VIEWER)
@require_safe
def station(request: HttpRequest, pk: int) -> HttpResponse:
    from monitor.health import plots

    chosen, form = (
        get_object_or_404(Station.objects.select_related("network"), pk=pk),
        PeriodForm(request.GET),
    )
    period = form.period()
    health = next(iter(summary.summarise(period, chosen)), None)
    days = list(chosen.days.filter(day__range=(period.first, period.last)))
    context = {
        "station": chosen,
        "form": form,
        "period": period,
        "health": health,
        "channels": sorted({row.channel.lstrip(".") for row in days if row.channel}),
        "noise": plots.noise_plot(days),
        "history": plots.history_plots(days, period, health),
    }
    return render(request, "health/station.html", context)


@requires(Role.VIEWER)
@require_safe
def capability(request: HttpRequest) -> HttpResponse:
    from monitor.health import capability_maps

    form = CapabilityForm(request.GET)
    context: dict[str, Any] = {"form": form}
    if form.is_valid():
        try:
            plan = capability_maps.plan(form.cleaned_data)
        except InputError as error:
            context["problem"] = str(error)
        else:
            context = {
                "form": CapabilityForm(request.GET.dict() | {"stations": plan.pool}),
                "plan": plan,
                "features": layers.capability_features(plan, form.cleaned_data["show"] == "error"),
            }
    return render(request, "health/capability.html", context)
