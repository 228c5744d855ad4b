"""Enforcing roles. Pages, the API and the FDSN services all pass through the one middleware here."""

from collections.abc import Callable
from functools import cache
from typing import Any

from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import ImproperlyConfigured
from django.http import HttpRequest, HttpResponse
from django.utils.deprecation import MiddlewareMixin
from django.utils.functional import SimpleLazyObject
from rest_framework.routers import APIRootView

from monitor.accounts import digest
from monitor.accounts.refusals import is_page, refuse
from monitor.accounts.roles import USER_ROLES, Access, Role, has_role, role_of
from monitor.accounts.services import digest_user, token_user


def declared_access(view: Callable[..., Any], method: str, app_name: str = "") -> Access | None:
    """What the handler of ``method`` declares; failing that, what its view or its class does."""
    if app_name == "admin":
        return Access(Role.ADMIN, Role.ADMIN)
    view_class = getattr(view, "cls", None) or getattr(view, "view_class", None)
    name = "get" if method == "HEAD" else method.lower()
    actions = getattr(view, "actions", None)
    if actions:
        # OPTIONS and methods that the route lacks are judged like its first action.
        name = actions.get(name) or next(iter(actions.values()))
    for holder in (getattr(view_class, name, None), view, view_class):
        if isinstance(access := getattr(holder, "access", None), Access):
            return access
    return Access(Role.VIEWER, Role.ADMIN) if view_class is APIRootView else None


class AccessMiddleware(MiddlewareMixin):
    """Logs in the bearer of a token, and turns away whoever lacks the route's role."""

    def process_request(self, request: Any) -> HttpResponse | None:
        scheme, _, credentials = request.headers.get("Authorization", "").partition(" ")
        if scheme.lower() in ("bearer", "token"):
            user = token_user(credentials.strip())
        elif scheme.lower() == "digest" and request.path_info.startswith(digest.PATH_PREFIX):
            user = digest_user(request, credentials)
        else:
            return None
        if user is None:
            return refuse(request, 401, "This token is unknown, expired or revoked. Make a new one.")
        request.user = request.token_user = user
        # A browser never adds a bearer token by itself, and a digest opens nothing that writes.
        request._dont_enforce_csrf_checks = True
        return None

    def process_view(self, request: Any, view: Callable[..., Any], *_: Any) -> HttpResponse | None:
        access = declared_access(view, request.method, request.resolver_match.app_name)
        if access is None:
            raise ImproperlyConfigured(f"{request.resolver_match.route} declares no role; add @requires")
        needed = access.needs(request.method)
        if has_role(request.user, needed):
            return None
        if request.user.is_authenticated:
            role = role_of(request.user)
            return refuse(request, 403, f"This needs the {needed} role, and yours is {role}. Ask an admin.")
        if is_page(request):
            return redirect_to_login(request.get_full_path())
        return refuse(request, 401, "Log in, or send a token in the header “Authorization: Bearer <token>”.")


def roles(request: HttpRequest) -> dict[str, Any]:
    """Template context: ``role``, and ``can.analyst`` and its like for showing only what will work."""
    role = cache(lambda: role_of(getattr(request, "user", None)))
    return {
        "role": SimpleLazyObject(lambda: str(role())),
        "can": SimpleLazyObject(lambda: {str(each): role() >= each for each in USER_ROLES}),
    }
