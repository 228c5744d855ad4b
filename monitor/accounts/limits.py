"""Limits on how often and how much a client may send."""

import json
import math
import threading
from collections import Counter
from time import time
from typing import Any

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.shortcuts import resolve_url
from django.utils.deprecation import MiddlewareMixin

from monitor.accounts.refusals import refuse

WINDOW_S = 60


def client_address(request: HttpRequest) -> str:
    """The client's address. Of X-Forwarded-For only the last entry, our own proxy's, can be believed."""
    forwarded = request.headers.get("X-Forwarded-For", "") if settings.BEHIND_PROXY else ""
    return forwarded.rpartition(",")[2].strip() or request.META.get("REMOTE_ADDR", "")


class RequestCounter:
    """Requests by client in the current minute.

    The counts are this process's own, so that serving never depends on a shared cache being up.
    """

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._window = 0
        self._counts: Counter[object] = Counter()

    def wait_s(self, client: object, limit: int) -> int:
        """Count a request. Zero if it is within ``limit``, else the seconds until the next minute."""
        window, elapsed_s = divmod(int(time()), WINDOW_S)
        with self._lock:
            if window != self._window:
                self._window = window
                self._counts.clear()
            self._counts[client] += 1
            return WINDOW_S - elapsed_s if self._counts[client] > limit else 0


class LimitsMiddleware(MiddlewareMixin):
    """Refuses floods, oversized bodies and values that no database can hold, before a view sees them."""

    def __init__(self, get_response: Any) -> None:
        super().__init__(get_response)
        self._counter = RequestCounter()

    def process_request(self, request: HttpRequest) -> HttpResponse | None:
        return self._check_rate(request) or _check_size(request) or _check_content(request)

    def _check_rate(self, request: HttpRequest) -> HttpResponse | None:
        logging_in = request.method == "POST" and request.path == resolve_url(settings.LOGIN_URL)
        limit = settings.LOGIN_LIMIT_PER_MINUTE if logging_in else settings.RATE_LIMIT_PER_MINUTE
        if not limit:
            return None
        client = request.user.pk or client_address(request)
        wait_s = self._counter.wait_s((client, logging_in), limit)
        if not wait_s:
            return None
        response = refuse(request, 429, f"More than {limit} requests in a minute. Try again in {wait_s} s.")
        response["Retry-After"] = str(wait_s)
        return response


def _check_size(request: HttpRequest) -> HttpResponse | None:
    length = request.META.get("CONTENT_LENGTH") or "0"
    upload = request.content_type == "multipart/form-data" and request.user.is_authenticated
    limit = settings.MAX_UPLOAD_BYTES if upload else settings.DATA_UPLOAD_MAX_MEMORY_SIZE
    if length.isdecimal() and int(length) > limit:
        advice = "Split the file, or use “seisloci import”." if upload else "Log in and upload it as a file."
        return refuse(request, 413, f"The request is larger than {limit / 1e6:g} MB. {advice}")
    return None


def _check_content(request: HttpRequest) -> HttpResponse | None:
    values: Any = [request.path_info, *request.GET.lists()]
    if request.content_type == "application/json" and request.body:
        try:
            values.append(json.loads(request.body))
        except RecursionError:
            return refuse(request, 400, _TOO_DEEP.format(settings.MAX_JSON_DEPTH))
        except ValueError as error:
            return refuse(request, 400, f"The body is not JSON: {error}.")
    flaw = _flaw(values, settings.MAX_JSON_DEPTH + 1)
    return refuse(request, 400, flaw) if flaw else None


_TOO_DEEP = "The JSON is nested more than {} levels deep."


def _flaw(value: Any, levels_left: int) -> str:
    if isinstance(value, str):
        storable = "\0" not in value and value == value.encode(errors="replace").decode()
        return "" if storable else "Text may hold no null character and no half of a surrogate pair."
    if isinstance(value, float):
        return "" if math.isfinite(value) else "Numbers must be finite."
    if isinstance(value, dict):
        value = [*value, *value.values()]
    if not isinstance(value, list | tuple):
        return ""
    if not levels_left:
        return _TOO_DEEP.format(settings.MAX_JSON_DEPTH)
    return next(filter(None, (_flaw(item, levels_left - 1) for item in value)), "")
