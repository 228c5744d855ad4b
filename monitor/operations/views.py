import sys
from collections import Counter

from django.db import InterfaceError, OperationalError
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.views import defaults
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest

from monitor.accounts.roles import Role, requires
from monitor.operations.metrics import SiteCollector
from monitor.operations.vitals import take_vitals


@requires(Role.ANYONE)
@require_safe
@never_cache
def healthz(request: HttpRequest) -> JsonResponse:
    """Open to all, so it names the part that is down and keeps the error for ``seisloci doctor``."""
    vitals = take_vitals()
    working = "down" if not vitals.workers else "stalled" if vitals.stalled else "ok"
    parts: dict[str, object] = {
        "database": "down" if vitals.database_error else "ok",
        "broker": "down" if vitals.broker_error else "ok",
        "workers": "unknown" if vitals.workers is None else working,
    }
    status = "ok" if set(parts.values()) == {"ok"} else "failing"
    if (flow := vitals.flow) and (flow.feeds or flow.picking_is_late):
        lag_s = flow.greatest_lag_s
        parts |= {
            "feeds": dict(Counter(feed.state for feed in flow.feeds)),
            "feed_lag_s": lag_s and round(lag_s, 1),
            "stations": len(flow.stations),
            "late_stations": len(flow.late_stations),
            "set_aside": flow.set_aside,
            "picking": "late" if flow.picking_is_late else "ok",
            "picking_lag_s": round(flow.picking_lag_s, 1),
        }
    if vitals.shortage:
        parts["disk"] = "low"
    if status == "ok" and (vitals.shortage or (flow and (flow.troubled or flow.picking_is_late))):
        status = "degraded"
    # A far server's trouble is no reason for a load balancer to drop this site, unless it is asked to be.
    well = status == "ok" or (status == "degraded" and "strict" not in request.GET)
    return JsonResponse({"status": status, **parts}, status=200 if well else 503)


@requires(Role.VIEWER)
@require_safe
@never_cache
def metrics(request: HttpRequest) -> HttpResponse:
    return HttpResponse(
        generate_latest(SiteCollector(names=request.user.is_authenticated)), content_type=CONTENT_TYPE_LATEST
    )


def server_error(request: HttpRequest) -> HttpResponse:
    """Django's 500, except that a database which is down or full is a 503: the client may try again."""
    if not isinstance(sys.exception(), OperationalError | InterfaceError):
        return defaults.server_error(request)
    text, headers = "The database cannot be used just now. Try again shortly.", {"Retry-After": "10"}
    if request.path.startswith("/api/"):
        return JsonResponse({"detail": text}, status=503, headers=headers)
    return HttpResponse(text, "text/plain", status=503, headers=headers)
