import sys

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
    parts = {
        "database": "down" if vitals.database_error else "ok",
        "broker": "down" if vitals.broker_error else "ok",
        "workers": "unknown" if vitals.workers is None else "ok" if vitals.workers else "down",
    }
    well = set(parts.values()) == {"ok"}
    return JsonResponse({"status": "ok" if well else "failing", **parts}, status=200 if well else 503)


@requires(Role.VIEWER)
@require_safe
@never_cache
def metrics(request: HttpRequest) -> HttpResponse:
    return HttpResponse(generate_latest(SiteCollector()), content_type=CONTENT_TYPE_LATEST)


def server_error(request: HttpRequest) -> HttpResponse:
    """Django's 500, except that a database which is down or full is a 503: the client may try again."""
    if not isinstance(sys.exception(), OperationalError | InterfaceError):
        return defaults.server_error(request)
    text, headers = "The database cannot be used just now. Try again shortly.", {"Retry-After": "10"}
    if request.path.startswith("/api/"):
        return JsonResponse({"detail": text}, status=503, headers=headers)
    return HttpResponse(text, "text/plain", status=503, headers=headers)
