"""The base map, served from installed data so that maps need no network."""

import json
from functools import lru_cache

from django.http import Http404, HttpRequest, HttpResponse
from django.views.decorators.cache import cache_control
from django.views.decorators.gzip import gzip_page
from django.views.decorators.http import require_safe

from locator.basemap import DIRECTORY
from locator.errors import InputError
from monitor.accounts.roles import Role, requires

WEEK_S = 7 * 86400


@requires(Role.ANYONE)
@require_safe
@gzip_page
@cache_control(public=True, max_age=WEEK_S)
def basemap(request: HttpRequest, name: str) -> HttpResponse:
    content = (DIRECTORY / f"{name}.json").read_bytes()
    return HttpResponse(content, content_type="application/geo+json")


@requires(Role.ANYONE)
@require_safe
@gzip_page
@cache_control(public=True, max_age=WEEK_S)
def piece(request: HttpRequest, level: int, column: int, row: int) -> HttpResponse:
    return HttpResponse(_content("lines", level, column, row), content_type="application/json")


@requires(Role.ANYONE)
@require_safe
@cache_control(public=True, max_age=WEEK_S)
def relief(request: HttpRequest, level: int, column: int, row: int) -> HttpResponse:
    return HttpResponse(_content("relief", level, column, row), content_type="image/png")


@lru_cache(maxsize=200)
def _content(kind: str, *place: int) -> bytes:
    from locator.basemap import pieces

    try:
        if kind == "relief":
            return pieces.relief(*place)
        return json.dumps(pieces.piece(*place), separators=(",", ":")).encode()
    except InputError as error:
        raise Http404(str(error)) from error
