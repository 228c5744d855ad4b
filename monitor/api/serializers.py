"""A serializer whose rows are written by a service, with that one's checks and log."""

from typing import Any, TypeVar

from django.db.models import Model
from rest_framework import serializers

Row = TypeVar("Row", bound=Model)


class SavedByService(serializers.ModelSerializer[Row]):
    def store(self, row: Row, user: Any) -> Row:
        raise NotImplementedError

    def create(self, validated_data: dict[str, Any]) -> Row:
        model: Any = self.Meta.model
        return self.update(model(), validated_data)

    def update(self, instance: Row, validated_data: dict[str, Any]) -> Row:
        for name, value in validated_data.items():
            setattr(instance, name, value)
        return self.store(instance, self.context["request"].user)
