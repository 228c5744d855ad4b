"""The user's menu. The accounts lie below the pages, so their entries are made here."""

from django.http import HttpRequest

from monitor.accounts.roles import Role, has_role
from monitor.pages.registry import NavEntry, register


def _logged_in(request: HttpRequest) -> bool:
    return request.user.is_authenticated


def _admin(request: HttpRequest) -> bool:
    return has_role(request.user, Role.ADMIN)


register(
    NavEntry(label="Users", url_name="users", order=10, menu=True, visible=_admin),
    NavEntry(label="API tokens", url_name="tokens", order=200, menu=True, visible=_logged_in),
    NavEntry(label="Password", url_name="password", order=210, menu=True, visible=_logged_in),
)
