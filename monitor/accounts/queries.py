"""Who a request or a token stands for."""

from typing import Any

from django.db.models import QuerySet

from monitor.accounts.models import Token
from monitor.accounts.roles import Role, has_role


def author_name(user: Any) -> str:
    """The name that a history shows; empty for the command line and for jobs."""
    return user.get_username() if user is not None and user.is_authenticated else ""


def tokens_in_reach(user: Any) -> QuerySet[Token]:
    """The tokens that a user may see and revoke: their own, and for an admin everyone's."""
    tokens = Token.objects.select_related("user")
    return tokens if has_role(user, Role.ADMIN) else tokens.filter(user=user.pk)
