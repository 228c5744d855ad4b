"""What the calibration's views have in common."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.contrib import messages
from django.core.paginator import Page, Paginator
from django.http import Http404, HttpRequest
from django.shortcuts import get_object_or_404

from locator.errors import SeislociError
from monitor.accounts.roles import Role, requires
from monitor.calibration import versions
from monitor.calibration.models import Version

ROWS_PER_PAGE = 50

scientists_write = requires(Role.VIEWER, write=Role.SCIENTIST)


def to_id(text: str) -> int:
    if not (text.isascii() and text.isdigit() and len(text) <= 18):
        raise Http404
    return int(text)


def shown_version(request: HttpRequest) -> Version | None:
    """The one asked for, else the active one, else the newest."""
    if number := request.GET.get("version"):
        return get_object_or_404(Version, pk=to_id(number))
    return versions.active_version() or Version.objects.first()


def page_of(request: HttpRequest, rows: Any) -> Page[Any]:
    return Paginator(rows, ROWS_PER_PAGE).get_page(request.GET.get("page"))


@contextmanager
def refusal_as_message(request: HttpRequest) -> Iterator[None]:
    try:
        yield
    except SeislociError as error:
        text = str(error)
        messages.error(request, f"{text[:1].upper()}{text[1:]}.")
