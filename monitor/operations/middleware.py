"""A log line for every request, and a plain answer while the database or the disk cannot serve one."""

import logging
import time
from collections.abc import Callable

from django.db import InterfaceError, OperationalError
from django.http import HttpRequest, HttpResponse, JsonResponse

logger = logging.getLogger(__name__)

UNAVAILABLE = "The database cannot be used just now, and nothing was changed. Try again shortly."
RETRY_AFTER_S = 10


class OperationsMiddleware:
    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        started = time.monotonic()
        response = self.get_response(request)
        # The query is left out: it may hold what a user searched for.
        facts = {
            "method": request.method,
            "path": request.path,
            "status": response.status_code,
            "seconds": round(time.monotonic() - started, 4),
        }
        logger.info("%s %r %s", request.method, request.path, response.status_code, extra=facts)
        return response

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        if not isinstance(error, OperationalError | InterfaceError):
            return None
        logger.error("the database refused: %s", error, extra={"path": request.path}, exc_info=error)
        headers = {"Retry-After": str(RETRY_AFTER_S)}
        if request.path.startswith("/api/"):
            return JsonResponse({"detail": UNAVAILABLE}, status=503, headers=headers)
        return HttpResponse(UNAVAILABLE, "text/plain", status=503, headers=headers)
