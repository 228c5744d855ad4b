"""The four roles, and the one way for a page or an API route to say which it needs."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum
from typing import Any, TypeVar

from django.conf import settings

View = TypeVar("View")

RESTRICTED_GROUP = "restricted data"
READ_METHODS = frozenset({"GET", "HEAD", "OPTIONS"})


class Role(IntEnum):
    """Each role may do all that the ones before it may. ``ANYONE`` is a visitor who has not logged in."""

    ANYONE = 0
    VIEWER = 1
    ANALYST = 2
    SCIENTIST = 3
    ADMIN = 4

    def __str__(self) -> str:
        return self.name.lower()


USER_ROLES = (Role.VIEWER, Role.ANALYST, Role.SCIENTIST, Role.ADMIN)
ROLE_CHOICES = [(str(role), role.name.title()) for role in USER_ROLES]


@dataclass(frozen=True, slots=True)
class Access:
    """What a route asks of its callers; see :func:`requires`."""

    read: Role
    write: Role
    login: bool = False
    post_reads: bool = False

    def reads(self, method: str) -> bool:
        return method in READ_METHODS or (self.post_reads and method == "POST")

    def needs(self, method: str) -> Role:
        """The least role that may send ``method``, on this site."""
        if not self.reads(method):
            return self.write
        open_to_all = self.read == Role.VIEWER and settings.PUBLIC_READ and not self.login
        return Role.ANYONE if open_to_all else self.read


def requires(
    read: Role, *, write: Role | None = None, login: bool = False, post_reads: bool = False
) -> Callable[[View], View]:
    """Declare the role that a view function, a view class or one of its handlers or actions needs.

    ``read`` is for GET, HEAD and OPTIONS. ``write`` is for all else, and is by default ``read`` but at
    least an analyst. On an open site visitors read what viewers do, unless ``login`` is set.
    ``post_reads`` marks a POST that only carries a query. A route that declares nothing serves nobody.
    """
    access = Access(read, max(read, Role.ANALYST) if write is None else write, login, post_reads)

    def declare(view: View) -> View:
        view.access = access  # type: ignore[attr-defined]
        return view

    return declare


def assigned_role(user: Any) -> Role:
    """The role on an account. Admins are Django's superusers; the other roles are groups of that name."""
    if user.is_superuser:
        return Role.ADMIN
    groups = {group.name for group in user.groups.all()}
    return next((role for role in (Role.SCIENTIST, Role.ANALYST) if str(role) in groups), Role.VIEWER)


def role_of(user: Any) -> Role:
    """The role that a user, a visitor or a disabled account acts with."""
    if user is None or not user.is_authenticated or not user.is_active:
        return Role.ANYONE
    return assigned_role(user)


def has_role(user: Any, role: Role) -> bool:
    if role == Role.ADMIN and not getattr(user, "is_superuser", False):
        return False  # whatever its groups, which need not be fetched
    return role == Role.ANYONE or role_of(user) >= role


def reads_restricted(user: Any) -> bool:
    """Whether a user gets restricted stations' waveforms. All do who review events, and chosen viewers."""
    role = role_of(user)
    return role >= Role.ANALYST or (
        role == Role.VIEWER and user.groups.filter(name=RESTRICTED_GROUP).exists()
    )
