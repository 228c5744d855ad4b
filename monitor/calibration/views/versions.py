"""The list of versions, one version beside another, and the choice between them."""

from django.contrib import messages
from django.db.models import Count
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST, require_safe

from locator.calibration.calibration import UNITS
from monitor.accounts.queries import author_name
from monitor.calibration import exports, queries
from monitor.calibration.models import Activation, ReadingTable, Version
from monitor.calibration.services import references, versions
from monitor.calibration.views.shared import scientists_write, to_id
from monitor.jobs.models import Job
from monitor.pages.responses import page_of, refusal_as_message

MAX_LOG_ENTRIES = 8
MAX_CHOICES = 50


@scientists_write
@require_safe
def overview(request: HttpRequest) -> HttpResponse:
    activation = queries.current_activation()
    active = activation and activation.version
    newest = Version.objects.first()
    context = {
        "activation": activation,
        "active": active,
        "steps": newest.calibration.steps if newest and newest.step_count else (),
        "reversals": newest.calibration.reversals if newest else (),
        "newest": newest,
        "page": page_of(request, Version.objects.all()),
        "log": Activation.objects.all()[:MAX_LOG_ENTRIES],
        "job": Job.objects.filter(kind="calibrate").order_by("pk").last(),
        "reference_count": queries.reference_events().count(),
        "table_count": ReadingTable.objects.count(),
    }
    return render(request, "calibration/overview.html", context)


@scientists_write
@require_safe
def version_page(request: HttpRequest, pk: int) -> HttpResponse:
    version = get_object_or_404(Version, pk=pk)
    against = request.GET.get("against")
    other = get_object_or_404(Version, pk=to_id(against)) if against else version.rival
    theirs = {(each.kind, each.station): each for each in other.calibration.scores} if other else {}
    ours = {(each.kind, each.station): each for each in version.calibration.scores}
    rows = [
        {
            "kind": key[0],
            "station": key[1],
            "unit": UNITS[key[0]],
            "ours": ours.get(key),
            "theirs": theirs.get(key),
        }
        for key in sorted(ours.keys() | theirs.keys())
    ]
    events = version.residuals.filter(catalogue_event_id__isnull=False).values("catalogue_event_id")
    context = {
        "version": version,
        "activation": queries.current_activation(),
        "other": other,
        "others": Version.objects.exclude(pk=pk)[:MAX_CHOICES],
        "page": page_of(request, rows),
        "events": events.annotate(readings=Count("pk")).order_by("-catalogue_event_id")[:200],
    }
    return render(request, "calibration/version.html", context)


@scientists_write
@require_safe
def export(request: HttpRequest, pk: int, file_format: str) -> HttpResponse:
    version = get_object_or_404(Version, pk=pk)
    with refusal_as_message(request):
        return exports.download(version, file_format, request.GET.get("array", ""))
    return redirect(version)


@scientists_write
@require_POST
def learn(request: HttpRequest) -> HttpResponse:
    references.queue_update(author_name(request.user), at_once=True)
    return redirect("calibration:overview")


@scientists_write
@require_POST
def activate(request: HttpRequest) -> HttpResponse:
    number = request.POST.get("version")
    version = get_object_or_404(Version, pk=to_id(number)) if number else None
    activation = versions.activate(version, author_name(request.user), hold="hold" in request.POST)
    messages.success(request, activation.reason)
    return redirect("calibration:overview")


@scientists_write
@require_POST
def roll_back(request: HttpRequest) -> HttpResponse:
    with refusal_as_message(request):
        messages.success(request, versions.roll_back(author_name(request.user)).reason)
    return redirect("calibration:overview")
