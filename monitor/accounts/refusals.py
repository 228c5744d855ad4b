"""Saying no in the form that the caller reads: a page, JSON or plain text."""

from http import HTTPStatus

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render

from monitor.accounts import digest

API_PREFIX = "/api/"
PLAIN_TEXT_PREFIXES = (digest.PATH_PREFIX, "/metrics", "/healthz")


def is_page(request: HttpRequest) -> bool:
    """Whether a person will see the answer as a page. Programs and scripts cannot use a login form."""
    return (
        not request.path_info.startswith((API_PREFIX, *PLAIN_TEXT_PREFIXES))
        and "HX-Request" not in request.headers
        and request.headers.get("Sec-Fetch-Dest", "document") == "document"
        and request.accepts("text/html")
    )


def refuse(request: HttpRequest, status: int, message: str) -> HttpResponse:
    title = HTTPStatus(status).phrase
    if request.path_info.startswith(PLAIN_TEXT_PREFIXES):
        text = f"Error {status}: {title}\n\n{message}\n"
        response = HttpResponse(text, status=status, content_type="text/plain; charset=utf-8")
    elif is_page(request):
        context = {"title": title, "message": message}
        response = render(request, "accounts/refused.html", context, status=status)
    else:
        response = JsonResponse({"detail": message}, status=status)
    if status == HTTPStatus.UNAUTHORIZED:
        fdsn = request.path_info.startswith(digest.PATH_PREFIX)
        response["WWW-Authenticate"] = digest.challenge() if fdsn else 'Bearer realm="Seisloci"'
    return response
