"""Where an app adds a navigation entry, a panel of the event page or a map layer.

An app calls :func:`register` from its ``ui`` module, which is imported at start-up.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

from django.http import HttpRequest

from monitor.accounts.roles import Role, has_role


def _always(request: HttpRequest) -> bool:
    return True


@dataclass(frozen=True, kw_only=True)
class Entry:
    """``visible`` only hides the entry: the view behind ``url_name`` guards itself."""

    label: str
    url_name: str
    order: int = 100
    visible: Callable[[HttpRequest], bool] = _always


@dataclass(frozen=True, kw_only=True)
class NavEntry(Entry):
    """A link in the top bar, or with ``menu`` in the user's menu."""

    menu: bool = False


@dataclass(frozen=True, kw_only=True)
class EventPanel(Entry):
    """A tab of the event page. Its view takes the event's id and answers with a fragment of HTML."""

    key: str


@dataclass(frozen=True, kw_only=True)
class MapLayer(Entry):
    """A layer that the reader can switch on. Its view answers with GeoJSON.

    The view of a layer for the ``event`` map takes the event's id; that of a ``network`` layer nothing.
    """

    key: str
    scope: str = "network"
    shown: bool = False


EntryType = TypeVar("EntryType", bound=Entry)

_entries: list[Entry] = []


def register(*entries: Entry) -> None:
    _entries.extend(entries)


def entries(kind: type[EntryType], request: HttpRequest) -> list[EntryType]:
    """The entries of one kind that this user is shown, in order."""
    shown = [entry for entry in _entries if isinstance(entry, kind) and entry.visible(request)]
    return sorted(shown, key=lambda entry: (entry.order, entry.label))


def shown_to(role: Role) -> Callable[[HttpRequest], bool]:
    """An entry's ``visible`` for users of this role or above."""
    if role == Role.VIEWER:
        return lambda request: request.user.is_authenticated
    return lambda request: has_role(request.user, role)
