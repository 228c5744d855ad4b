"""Where another app adds a section to the page of a station, an array or a revision."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from django.http import HttpRequest
from django.template.loader import render_to_string

Context = Callable[[HttpRequest, Any], dict[str, Any] | None]


@dataclass(frozen=True, slots=True)
class _Section:
    template: str
    context: Context | None
    order: int
    page: str


_sections: list[_Section] = []


def register(template: str, context: Context | None = None, order: int = 100, page: str = "station") -> None:
    """Add a template, which gets its subject as ``page`` and what ``context`` returns. None hides it."""
    _sections.append(_Section(template, context, order, page))


def render(request: HttpRequest, page: str, subject: Any) -> list[str]:
    rendered: list[str] = []
    for section in sorted(_sections, key=lambda section: section.order):
        if section.page == page:
            context = section.context(request, subject) if section.context else {}
            if context is not None:
                rendered.append(render_to_string(section.template, {page: subject, **context}, request))
    return rendered
