"""The picker's page, for an event or for a time at which to start one."""

from datetime import timedelta
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.gzip import gzip_page
from django.views.decorators.http import require_safe

from locator.traveltime import PHASES
from monitor.accounts.roles import Role, has_role, requires
from monitor.events.models import Event
from monitor.review.views import event_types, workbench_of
from monitor.waveforms.forms import ViewerForm
from monitor.waveforms.models import Segment
from monitor.waveforms.serializers import AMPLITUDE_SCALES
from monitor.waveforms.views import section_config

# Without a time, the page opens on so much of the latest data.
RECENT = timedelta(minutes=2)


@requires(Role.VIEWER)
@require_safe
@gzip_page
def of_event(request: HttpRequest, pk: int) -> HttpResponse:
    event = Event.objects.select_related("location", "preferred_origin").filter(pk=pk).first()
    if event is None or event.time is None:
        return redirect("event", pk)
    config = {
        "time": event.time,
        "event": pk,
        "workbench": workbench_of(request, event),
        "next_url": reverse("review-next", args=[pk]),
    }
    return _page(request, config, event=event, event_types=event_types(event.type))


@requires(Role.VIEWER)
@require_safe
def of_time(request: HttpRequest) -> HttpResponse:
    form = ViewerForm(request.GET or None)
    if form.is_valid():
        time = form.cleaned_data["time"]
    else:
        latest = Segment.objects.order_by("start").values_list("start", "end").last()
        time = max(latest[0], latest[1] - RECENT) if latest else timezone.now()
        for errors in form.errors.values():
            messages.error(request, str(errors[0]))
    config = {
        "time": time,
        "station": request.GET.get("station", ""),
        "user": request.user.get_username(),
        "canEdit": has_role(request.user, Role.ANALYST),
        "picks_url": reverse("api:pick-list"),
        "start_url": reverse("api:review-start"),
        "picker_url": reverse("picker", args=[0]),
    }
    return _page(request, config)


def _page(request: HttpRequest, config: dict[str, Any], **context: Any) -> HttpResponse:
    urls = {
        "samples_url": reverse("api:waveform-samples"),
        "amplitude_url": reverse("api:waveform-amplitude"),
    }
    context |= {"config": section_config() | urls | config, "phases": PHASES, "scales": AMPLITUDE_SCALES}
    return render(request, "picker/page.html", context)
