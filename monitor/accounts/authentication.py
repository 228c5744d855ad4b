"""Tokens as the REST framework and its schema see them."""

from typing import Any

from drf_spectacular.extensions import OpenApiAuthenticationExtension
from rest_framework.authentication import BaseAuthentication
from rest_framework.request import Request


class TokenAuthentication(BaseAuthentication):
    """Hands on the user whose token the access middleware has accepted."""

    def authenticate(self, request: Request) -> tuple[Any, None] | None:
        user = getattr(request, "token_user", None)
        return None if user is None else (user, None)

    def authenticate_header(self, request: Request) -> str:
        return 'Bearer realm="Seisloci"'


class TokenScheme(OpenApiAuthenticationExtension):
    target_class = TokenAuthentication
    name = "token"

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer"}
