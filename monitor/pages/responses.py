"""What many views do: cut a table into pages, and show a refusal as a message."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.contrib import messages
from django.core.paginator import Page, Paginator
from django.http import HttpRequest

from locator.errors import SeislociError

ROWS_PER_PAGE = 50


def page_of(request: HttpRequest, rows: Any, size: int = ROWS_PER_PAGE) -> Page[Any]:
    return Paginator(rows, size).get_page(request.GET.get("page"))


@contextmanager
def refusal_as_message(request: HttpRequest) -> Iterator[None]:
    try:
        yield
    except SeislociError as error:
        text = str(error)
        messages.error(request, f"{text[:1].upper()}{text[1:]}.")
