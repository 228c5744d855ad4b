"""The base map, served from the science package's own copy so that maps need no network."""

from django.http import HttpRequest, HttpResponse
from django.views.decorators.cache import cache_control
from django.views.decorators.gzip import gzip_page
from django.views.decorators.http import require_safe

from locator.basemap import DIRECTORY
from monitor.accounts.roles import Role, requires

WEEK_S = 7 * 86400


@requires(Role.ANYONE)
@require_safe
@gzip_page
@cache_control(public=True, max_age=WEEK_S)
def basemap(request: HttpRequest, name: str) -> HttpResponse:
    content = (DIRECTORY / f"{name}.json").read_bytes()
    return HttpResponse(content, content_type="application/geo+json")
