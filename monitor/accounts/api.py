from typing import Any

from django.contrib.auth import password_validation
from django.contrib.auth.models import User
from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers, status, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter

from monitor.accounts import services
from monitor.accounts.models import AuditEntry, Token
from monitor.accounts.roles import ROLE_CHOICES, Role, assigned_role, requires


class RoleField(serializers.ChoiceField):
    def __init__(self, **options: Any) -> None:
        super().__init__(ROLE_CHOICES, **options)

    def get_attribute(self, instance: User) -> str:
        return str(assigned_role(instance))

    def to_internal_value(self, data: Any) -> Any:
        return Role[super().to_internal_value(data).upper()]


class UserSerializer(serializers.ModelSerializer):
    role = RoleField()
    active = serializers.BooleanField(source="is_active", default=True)
    password = serializers.CharField(
        write_only=True,
        required=False,
        trim_whitespace=False,
        validators=[password_validation.validate_password],
    )

    class Meta:
        model = User
        fields = ["id", "username", "email", "role", "active", "password", "last_login"]
        read_only_fields = ["last_login"]

    def create(self, validated_data: dict[str, Any]) -> User:
        active = validated_data.pop("is_active")
        by = self.context["request"].user
        return services.update_user(services.create_user(**validated_data, by=by), active=active, by=by)

    def update(self, instance: User, validated_data: dict[str, Any]) -> User:
        if validated_data.pop("username", instance.username) != instance.username:
            raise serializers.ValidationError(
                {"username": ["Histories name their authors, so a name stays."]}
            )
        active = validated_data.pop("is_active", None)
        return services.update_user(
            instance, **validated_data, active=active, by=self.context["request"].user
        )


class TokenSerializer(serializers.ModelSerializer):
    user = serializers.CharField(source="user.username", read_only=True)

    class Meta:
        model = Token
        fields = ["id", "user", "name", "prefix", "created", "expires", "last_used", "revoked"]


class NewTokenSerializer(TokenSerializer):
    secret = serializers.CharField(read_only=True, help_text="Shown this once.")

    class Meta(TokenSerializer.Meta):
        fields = [*TokenSerializer.Meta.fields, "secret"]


class AuditEntrySerializer(serializers.ModelSerializer):
    class Meta:
        model = AuditEntry
        fields = ["id", "time", "author", "text"]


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
        return services.tokens_in_reach(self.request.user)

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
