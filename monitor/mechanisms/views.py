"""The panel of first motions, and the maps' layer of beach balls."""

from django.db.models import F
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, render
from django.views.decorators.gzip import gzip_page
from django.views.decorators.http import require_safe

from locator.features import collection, feature, point
from monitor.accounts.roles import Role, requires
from monitor.events.models import Event, ReviewStatus

MAX_BEACH_BALLS = 1000
# The grades of mechanisms that the data do not fix, which a map would pass off as known.
POOR_GRADES = ("D", "E", "F")


@requires(Role.VIEWER)
@require_safe
def panel(request: HttpRequest, pk: int) -> HttpResponse:
    return render(request, "mechanisms/panel.html", {"event": get_object_or_404(Event, pk=pk)})


@requires(Role.VIEWER)
@require_safe
@gzip_page
def layer(request: HttpRequest) -> HttpResponse:
    """The preferred mechanisms of the largest events."""
    events = (
        Event.objects.filter(preferred_mechanism__isnull=False, latitude__isnull=False)
        .exclude(review_status=ReviewStatus.REJECTED)
        .exclude(preferred_mechanism__quality__in=POOR_GRADES)
        .select_related("preferred_mechanism")
        .order_by(F("magnitude").desc(nulls_last=True), "-pk")
    )
    features = []
    for event in events[:MAX_BEACH_BALLS]:
        mechanism = event.preferred_mechanism
        assert mechanism and event.latitude is not None and event.longitude is not None
        grade = f", quality {mechanism.quality}" if mechanism.quality else ""
        properties = {
            "mechanism": [round(angle) for angle in (mechanism.strike, mechanism.dip, mechanism.rake)],
            "tone": "text",
            "size": 8 + 1.5 * min(max(event.magnitude or 0.0, 0.0), 9.0),
            "title": f"{event}: {mechanism}{grade}, by {mechanism.author or 'an agency'}",
            "url": f"{event.get_absolute_url()}#panel-mechanism",
        }
        features.append(feature(point(event.latitude, event.longitude), properties))
    return JsonResponse(collection(features) | {"order": 10})
