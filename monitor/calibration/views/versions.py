"""The list of versions, one version beside another, and the choice between them."""

from typing import Any

from django.contrib import messages
from django.db.models import Count
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST, require_safe

from locator.calibration.calibration import PART_NAMES, UNITS
from locator.calibration.verdicts import Verdict
from monitor.accounts.queries import author_name
from monitor.calibration import exports, queries
from monitor.calibration.models import Activation, ReadingTable, Version
from monitor.calibration.services import parts, references
from monitor.calibration.views.shared import scientists_write, to_id
from monitor.jobs.models import Job
from monitor.pages.responses import page_of, refusal_as_message

MAX_LOG_ENTRIES = 8
MAX_CHOICES = 50


@scientists_write
@require_safe
def overview(request: HttpRequest) -> HttpResponse:
    activation = queries.current_activation()
    active = activation.version if activation else None
    newest = queries.whole_versions().first()
    context = {
        "activation": activation,
        "active": active,
        "parts": _parts(active, activation),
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
        "activation": (activation := queries.current_activation()),
        "parts": [row for row in _parts(version, activation) if row["source"]],
        "other": other,
        "others": Version.objects.exclude(pk=pk)[:MAX_CHOICES],
        "page": page_of(request, rows),
        "events": events.annotate(readings=Count("pk")).order_by("-catalogue_event_id")[:200],
    }
    return render(request, "calibration/version.html", context)


@scientists_write
@require_safe
def export(request: HttpRequest, pk: int, file_format: str) -> HttpResponseBase:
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
    activation = parts.activate(
        version, _part(request), author_name(request.user), hold="hold" in request.POST
    )
    messages.success(request, activation.reason)
    return redirect("calibration:overview")


@scientists_write
@require_POST
def roll_back(request: HttpRequest) -> HttpResponse:
    with refusal_as_message(request):
        messages.success(request, parts.roll_back(_part(request), author_name(request.user)).reason)
    return redirect("calibration:overview")


def _part(request: HttpRequest) -> str:
    if (part := request.POST.get("kind", "")) and part not in PART_NAMES:
        raise Http404
    return part


def _parts(version: Version | None, activation: Activation | None) -> list[dict[str, Any]]:
    """A row for each kind of correction that the version has, or that is held."""
    held, active = (activation.held_parts, activation.version) if activation else ([], None)
    verdicts = {row["kind"]: Verdict(**row) for row in version.verdicts} if version else {}
    return [
        {
            "kind": part,
            "name": name,
            "source": source,
            "verdict": verdicts.get(part),
            "held": part in held,
            "in_force": source and active and active.source_of(part) == source,
        }
        for part, name in PART_NAMES.items()
        if (source := version and version.source_of(part)) or part in held
    ]
