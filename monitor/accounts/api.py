from typing import Any

from django.contrib.auth.models import User
from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, status, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter

from monitor.accounts import queries, services
from monitor.accounts.models import AuditEntry, Token
from monitor.accounts.roles import Role, requires
from monitor.accounts.serializers import (
    AuditEntrySerializer,
    NewTokenSerializer,
    TokenSerializer,
    UserSerializer,
)


@requires(Role.ADMIN)
class UserViewSet(mixins.CreateModelMixin, mixins.UpdateModelMixin, viewsets.ReadOnlyModelViewSet):
    """Users and their roles. A user is disabled, never deleted, since histories name them."""

    queryset = User.objects.order_by("username").prefetch_related("groups")
    serializer_class = UserSerializer

    @requires(Role.VIEWER, login=True)
    @action(detail=False)
    def me(self, request: Request) -> Response:
        """Who the caller is."""
        return Response(self.get_serializer(request.user).data)


@requires(Role.VIEWER, write=Role.VIEWER, login=True)
class TokenViewSet(mixins.DestroyModelMixin, viewsets.ReadOnlyModelViewSet):
    """The caller's tokens; for an admin, everyone's. DELETE revokes one."""

    queryset = Token.objects.none()
    serializer_class = TokenSerializer

    def get_queryset(self) -> QuerySet[Token]:
        return queries.tokens_in_reach(self.request.user)

    @extend_schema(responses={201: NewTokenSerializer})
    def create(self, request: Any) -> Response:
        wanted = self.get_serializer(data=request.data)
        wanted.is_valid(raise_exception=True)
        token, secret = services.create_token(request.user, **wanted.validated_data)
        return Response({**self.get_serializer(token).data, "secret": secret}, status.HTTP_201_CREATED)

    def perform_destroy(self, instance: Token) -> None:
        services.revoke_token(instance, by=self.request.user)


@requires(Role.ADMIN)
class AuditViewSet(mixins.ListModelMixin, viewsets.GenericViewSet):
    """Changes to users, tokens and the site's set-up, newest first."""

    queryset = AuditEntry.objects.all()
    serializer_class = AuditEntrySerializer


router = SimpleRouter()
router.register("users", UserViewSet)
router.register("tokens", TokenViewSet)
router.register("audit", AuditViewSet)
