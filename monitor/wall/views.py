from datetime import timedelta

from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.utils import timezone
from django.views.decorators.cache import never_cache
from django.views.decorators.gzip import gzip_page
from django.views.decorators.http import require_safe

from locator.times import EPOCH
from monitor.accounts.roles import Role, requires
from monitor.jobs import upkeep
from monitor.live.flow import current_flow
from monitor.stations import restrictions
from monitor.stations.codes import Code, is_among
from monitor.text import words
from monitor.wall import queries

MAX_TRACES, USUAL_TRACES = 16, 8
MAX_ROWS_ASKED = 8


@requires(Role.VIEWER)
@require_safe
def wall(request: HttpRequest) -> HttpResponse:
    return render(request, "wall/wall.html")


@requires(Role.VIEWER)
@require_safe
@never_cache
@gzip_page
def live(request: HttpRequest) -> HttpResponse:
    now, stations = timezone.now(), queries.stations(restrictions.hidden_from(request.user))
    sending = [station["code"] for station in sorted(stations, key=lambda station: station["late"])]
    chosen = _named(request.GET.get("stations", ""), stations) or sending[:USUAL_TRACES]
    flow = current_flow()
    troubles = {
        "No worker is running": not upkeep.live_workers(),
        "The queue has stalled": upkeep.queue_is_stalled(),
        "A feed is not working": bool(flow.troubled),
        "Picking is behind": flow.picking_is_late,
    }
    return JsonResponse(
        {
            "now": now.timestamp(),
            "span_s": queries.TRACE.total_seconds(),
            "row_s": queries.ROW.total_seconds(),
            "traces": [queries.trace(code, now - queries.TRACE, now) for code in chosen[:MAX_TRACES]],
            "drum": next(map(".".join, _named(request.GET.get("drum", ""), stations) or chosen), None),
            "stations": stations,
            "events": queries.events(now - queries.DAY),
            "troubles": [text for text, holds in troubles.items() if holds],
        }
    )


@requires(Role.VIEWER)
@require_safe
@never_cache
@gzip_page
def rows(request: HttpRequest) -> HttpResponse:
    """The helicorder's half hours, each named by how many have passed since 1970."""
    network, _, station = request.GET.get("station", "").upper().rpartition(".")
    if not (network + station).isprintable() or is_among(
        restrictions.hidden_from(request.user), network, station
    ):
        raise Http404("There is no such station here.")
    asked = words(request.GET.get("rows", ""))[:MAX_ROWS_ASKED]
    starts = {word: EPOCH + int(word) * queries.ROW for word in asked if word.isdecimal() and len(word) < 8}
    last = queries.ROW - timedelta(microseconds=1)
    return JsonResponse(
        {word: queries.trace((network, station), start, start + last) for word, start in starts.items()}
    )


def _named(text: str, stations: list[queries.Json]) -> list[Code]:
    """By ``STA`` or ``NET.STA``, in the order given."""
    found = (
        one["code"]
        for word in words(text.upper())
        for one in stations
        if word in (one["label"], one["code"][1])
    )
    return list(dict.fromkeys(found))
