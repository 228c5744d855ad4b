from typing import Any

from rest_framework import serializers

from locator.errors import InputError
from locator.profile import Profile
from locator.profile.plain import layers_from_json, profile_from_json, profile_to_json
from monitor.bulk import MAX_ID
from monitor.configuration import typed
from monitor.profiles import models, queries


class SiteSerializer(serializers.ModelSerializer[models.Site]):
    home = serializers.ListField(
        child=serializers.FloatField(),
        required=False,
        allow_null=True,
        help_text="South, west, north and east of the map's first view, in degrees.",
    )

    class Meta:
        model = models.Site
        fields = ["name", "agency", "home"]

    def validate_home(self, view: list[float] | None) -> list[float] | None:
        return None if view is None else _read(typed.checked_view, view)


class VelocityModelSerializer(serializers.ModelSerializer[models.VelocityModel]):
    layers = serializers.JSONField(
        help_text="name, tops_km, vp_km_s and vs_km_s, and perhaps moho_km and conrad_km."
    )

    class Meta:
        model = models.VelocityModel
        fields = ["id", "name", "layers", "author", "created_at"]
        read_only_fields = ["name", "author", "created_at"]

    def validate_layers(self, layers: Any) -> Any:
        return _read(layers_from_json, layers)


class ProfileVersionSerializer(serializers.ModelSerializer[models.ProfileVersion]):
    class Meta:
        model = models.ProfileVersion
        fields = ["id", "number", "content", "author", "note", "created_at"]


class ProfileSerializer(serializers.Serializer[models.Profile]):
    id = serializers.SerializerMethodField(help_text="A number, or default.")
    in_use = serializers.SerializerMethodField()
    version = serializers.SerializerMethodField(help_text="The current one's number, if it has been saved.")
    content = serializers.SerializerMethodField(help_text="The profile, as its file holds it.")

    def get_id(self, row: models.Profile) -> str:
        return "default" if row.is_default else str(row.pk)

    def get_in_use(self, row: models.Profile) -> bool:
        return row.is_default or row.current is not None

    def get_version(self, row: models.Profile) -> int | None:
        return row.current.number if row.current else None

    def get_content(self, row: models.Profile) -> dict[str, Any]:
        return profile_to_json(queries.value_of(row))


class SaveProfileSerializer(serializers.Serializer[Any]):
    content = serializers.JSONField(help_text="The profile, as its file holds it. Its model may be a name.")
    note = serializers.CharField(max_length=500, required=False, allow_blank=True)
    after = serializers.IntegerField(
        min_value=0, required=False, help_text="The version that you saw. If there is a later one, 409."
    )

    def validate_content(self, content: Any) -> Profile:
        profile: Profile = _read(profile_from_json, content)  # a model's name is checked on saving
        return profile


class RevertProfileSerializer(serializers.Serializer[Any]):
    number = serializers.IntegerField(min_value=1, max_value=MAX_ID)


class ProposalSerializer(serializers.Serializer[Any]):
    content = serializers.JSONField(allow_null=True, help_text="Null where the stations are not local.")
    reasons = serializers.ListField(child=serializers.CharField())


def _read(read: Any, value: Any) -> Any:
    try:
        return read(value)
    except InputError as error:
        raise serializers.ValidationError(error.cause) from error
