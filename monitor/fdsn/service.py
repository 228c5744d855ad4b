"""What the three services share: their routes, their WADL and their way of refusing."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import wraps
from typing import Any

from django.core.exceptions import PermissionDenied, RequestDataTooBig, TooManyFieldsSent
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import render
from django.template.loader import render_to_string
from django.urls import URLPattern, path, reverse
from django.utils import timezone
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.http import require_safe

from locator.errors import InputError
from monitor.accounts.refusals import refuse
from monitor.accounts.roles import Role, requires
from monitor.errors import TooLargeError
from monitor.fdsn.parameters import Parameter, Query, parse, parse_bulk

View = Callable[[HttpRequest], HttpResponseBase]


@dataclass(frozen=True, kw_only=True)
class Service:
    """``answer`` takes the query and its selections of codes and times, and returns None for no data.

    The query's ``user`` is who asks. A GET is its own one selection.
    ``lists`` are further resources that list names, such as catalogs.
    """

    name: str
    version: str
    summary: str
    example: str
    parameters: tuple[Parameter, ...]
    media_types: tuple[str, ...]
    answer: Callable[[Query, Sequence[Query]], HttpResponseBase | None]
    takes_post: bool = False
    lists: tuple[tuple[str, str], ...] = ()

    def routes(self) -> list[URLPattern]:
        # Clients discover a service before they log in, and these resources say nothing of the site's data.
        public: dict[str, View] = {"version": self._version, "application.wadl": self._wadl}
        public |= {f"{kind.lower()}s": _names(kind, name) for kind, name in self.lists}
        base = f"{self.name}/1/"
        return [
            path(base, requires(Role.VIEWER)(require_safe(_plain(self._usage))), name=self.name),
            *(
                path(
                    base + name,
                    requires(Role.VIEWER, post_reads=True, login=login)(csrf_exempt(_plain(self._query))),
                )
                for name, login in (("query", False), ("queryauth", True))
            ),
            *(
                path(base + name, requires(Role.ANYONE)(require_safe(_plain(view))))
                for name, view in public.items()
            ),
        ]

    def _query(self, request: HttpRequest) -> HttpResponseBase:
        methods = ("GET", "HEAD", "POST") if self.takes_post else ("GET", "HEAD")
        if request.method not in methods:
            refusal = self._refuse(request, 405, f"This service answers {', '.join(methods)}.")
            refusal["Allow"] = ", ".join(methods)
            return refusal
        try:
            query, selections = self._parse(request)
            response = self.answer(query | {"user": request.user}, selections)
        except PermissionDenied as error:
            return self._refuse(request, 403, str(error))
        except (TooLargeError, RequestDataTooBig, TooManyFieldsSent) as error:
            return self._refuse(request, 413, str(error))
        except InputError as error:
            return self._refuse(request, 400, str(error))
        if response is not None:
            return response
        if query["nodata"] == 404:
            return self._refuse(request, 404, "No data match the request.")
        return HttpResponse(status=204)

    def _parse(self, request: HttpRequest) -> tuple[Query, list[Query]]:
        if request.method == "POST":
            if request.GET:
                raise InputError("a POST carries its parameters in its body, not in the address")
            return parse_bulk(request.body.decode("utf-8-sig", "replace"), self.parameters)
        query = parse(
            ((name, text) for name, texts in request.GET.lists() for text in texts), self.parameters
        )
        return query, [query]

    def _refuse(self, request: HttpRequest, status: int, message: str) -> HttpResponse:
        return refuse(
            request,
            status,
            f"{message}\n\nUsage details are available from {self._address(request)}\n\n"
            f"Request:\n{request.build_absolute_uri()}\n\n"
            f"Request Submitted:\n{timezone.now():%Y-%m-%dT%H:%M:%S}\n\n"
            f"Service version:\n{self.version}",
        )

    def _address(self, request: HttpRequest) -> str:
        return request.build_absolute_uri(reverse(f"fdsn:{self.name}"))

    def _usage(self, request: HttpRequest) -> HttpResponse:
        return render(
            request, "fdsn/usage.html", {"service": self, "site": request.build_absolute_uri("/")[:-1]}
        )

    def _version(self, request: HttpRequest) -> HttpResponse:
        return HttpResponse(self.version, content_type="text/plain")

    def _wadl(self, request: HttpRequest) -> HttpResponse:
        text = render_to_string("fdsn/application.wadl", {"service": self, "base": self._address(request)})
        return HttpResponse(text, content_type="application/xml")


def _names(kind: str, name: str) -> View:
    text = f'<?xml version="1.0"?>\n<{kind}s><{kind}>{name}</{kind}></{kind}s>\n'
    return lambda request: HttpResponse(text, content_type="application/xml")


def _plain(method: View) -> Any:
    """A function in place of a bound method, which cannot carry the decorators' marks."""
    return wraps(method)(lambda request: method(request))
