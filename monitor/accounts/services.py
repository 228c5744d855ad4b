"""Every change to users and tokens."""

import hashlib
import re
import secrets
from datetime import datetime, timedelta
from typing import Any

from axes.models import AccessAttempt
from django.contrib.auth.models import Group, User
from django.db import transaction
from django.http import HttpRequest
from django.utils import timezone

from locator.errors import InputError
from monitor.accounts import digest
from monitor.accounts.models import AuditEntry, Token
from monitor.accounts.queries import author_name
from monitor.accounts.roles import RESTRICTED_GROUP, USER_ROLES, Role, assigned_role

TOKEN_MARK = "sl_"  # lets a secret scanner recognise a leaked token
# Reading must not turn into a write on every request.
LAST_USED_RESOLUTION = timedelta(hours=1)


def audit(user: Any, text: str) -> None:
    """Record a change that has no history of its own."""
    AuditEntry.objects.create(author=author_name(user), text=text)


@transaction.atomic
def create_user(
    username: str, role: Role, password: str | None = None, *, email: str = "", by: Any = None
) -> User:
    """Add a user. One without a password cannot log in until given one."""
    if not re.fullmatch(r"[\w.@+-]{1,150}", username):
        raise InputError("a user's name has 1 to 150 letters, digits and @ . + - _")
    if User.objects.filter(username__iexact=User.normalize_username(username)).exists():
        raise InputError(f"there is a user {username} already")
    user = User.objects.create_user(username, email, password)
    _assign(user, role)
    audit(by, f"Added {username} as {role}")
    return user


@transaction.atomic
def update_user(
    user: User,
    *,
    role: Role | None = None,
    active: bool | None = None,
    email: str | None = None,
    password: str | None = None,
    restricted: bool | None = None,
    by: Any = None,
) -> User:
    """Change what is given. The last admin stays one, so that the site cannot lock everybody out."""
    if active is False or role not in (None, Role.ADMIN):
        admins = User.objects.select_for_update().filter(is_superuser=True, is_active=True)
        if list(admins) == [user]:
            raise InputError(f"{user.username} is the only admin; make another admin first")
    changes = []
    if active is not None and active != user.is_active:
        user.is_active = active
        changes.append("enabled" if active else "disabled")
    if role is not None and role != assigned_role(user):
        _assign(user, role)
        changes.append(f"now {role}")
    if restricted is not None and restricted != user.groups.filter(name=RESTRICTED_GROUP).exists():
        group, _ = Group.objects.get_or_create(name=RESTRICTED_GROUP)
        (user.groups.add if restricted else user.groups.remove)(group)
        changes.append(f"{'may' if restricted else 'may not'} read restricted data")
    if email is not None and email != user.email:
        user.email = email
        changes.append("new e-mail address")
    if password:
        user.set_password(password)
        AccessAttempt.objects.filter(username=user.username).delete()
        changes.append("new password")
    if changes:
        user.save()
        audit(by, f"Changed {user.username}: {', '.join(changes)}")
    return user


def _assign(user: User, role: Role) -> None:
    user.is_staff = user.is_superuser = role == Role.ADMIN
    user.save(update_fields=["is_staff", "is_superuser"])
    user.groups.remove(*Group.objects.filter(name__in=[str(each) for each in USER_ROLES]))
    user.groups.add(Group.objects.get_or_create(name=str(role))[0])


@transaction.atomic
def create_token(user: User, name: str, expires: datetime | None = None) -> tuple[Token, str]:
    """A new token and its secret, which cannot be shown again. One that a token makes does not outlive it."""
    if expires is not None and expires <= timezone.now():
        raise InputError("the token would have expired already; give a later time or none")
    if limit := getattr(user, "token_expires", None):
        expires = min(expires or limit, limit)
    secret = TOKEN_MARK + secrets.token_urlsafe(32)
    token = Token.objects.create(
        user=user,
        name=name[:100],
        prefix=secret[:9],
        digest=_sha256(secret),
        fdsn_key=digest.key(user.username, secret),
        expires=expires,
    )
    audit(user, f"Made token “{name}” ({token.prefix}…)")
    return token, secret


@transaction.atomic
def revoke_token(token: Token, *, by: Any = None) -> None:
    if token.revoked is None:
        token.revoked = timezone.now()
        token.save(update_fields=["revoked"])
        audit(by, f"Revoked token “{token.name}” ({token.prefix}…) of {token.user.username}")


def token_user(secret: str) -> User | None:
    """The user behind a secret, while both token and user are in force."""
    return _bearer(Token.objects.select_related("user").filter(digest=_sha256(secret)).first())


def digest_user(request: HttpRequest, credentials: str) -> User | None:
    """The user whose token answers an HTTP digest challenge."""
    given = digest.parse(credentials)
    tokens = Token.objects.select_related("user").filter(user__username=given.get("username"), revoked=None)
    return _bearer(next((token for token in tokens if digest.proves(request, given, token.fdsn_key)), None))


def _bearer(token: Token | None) -> User | None:
    if token is None or not token.valid or not token.user.is_active:
        return None
    now = timezone.now()
    if token.last_used is None or now - token.last_used > LAST_USED_RESOLUTION:
        Token.objects.filter(pk=token.pk).update(last_used=now)
    token.user.token_expires = token.expires  # type: ignore[attr-defined]
    return token.user


def _sha256(secret: str) -> str:
    # 256 random bits cannot be guessed, so a slow password hash would add only delay.
    return hashlib.sha256(secret.encode()).hexdigest()
