from typing import Any

from django.contrib.auth import password_validation
from django.contrib.auth.models import User
from rest_framework import serializers

from monitor.accounts import services
from monitor.accounts.models import AuditEntry, Token
from monitor.accounts.roles import ROLE_CHOICES, Role, assigned_role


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
