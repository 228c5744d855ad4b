"""The user's menu. The accounts lie below the pages, so their entries are made here."""

from monitor.accounts.roles import Role
from monitor.pages.registry import NavEntry, register, shown_to

register(
    NavEntry(label="Users", url_name="users", order=10, menu=True, visible=shown_to(Role.ADMIN)),
    NavEntry(label="API tokens", url_name="tokens", order=200, menu=True, visible=shown_to(Role.VIEWER)),
    NavEntry(label="Password", url_name="password", order=210, menu=True, visible=shown_to(Role.VIEWER)),
)
