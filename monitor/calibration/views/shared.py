"""What the calibration's views have in common."""

from django.http import Http404, HttpRequest
from django.shortcuts import get_object_or_404

from monitor.accounts.roles import Role, requires
from monitor.calibration import queries
from monitor.calibration.models import Version

scientists_write = requires(Role.VIEWER, write=Role.SCIENTIST)


def to_id(text: str) -> int:
    if not (text.isascii() and text.isdigit() and len(text) <= 18):
        raise Http404
    return int(text)


def shown_version(request: HttpRequest) -> Version | None:
    """The one asked for, else the active one, else the newest."""
    if number := request.GET.get("version"):
        return get_object_or_404(Version, pk=to_id(number))
    return queries.active_version() or Version.objects.first()
