"""Events and their parts as the API shows and takes them."""

from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from monitor.events import convert
from monitor.events.models import (
    Arrival,
    Change,
    Event,
    FocalMechanism,
    Location,
    Magnitude,
    Origin,
    Pick,
    StationMagnitude,
)
from monitor.events.residual_check import warnings_for

MAX_PICKS_PER_REQUEST = 20_000


class PickSerializer(serializers.ModelSerializer[Pick]):
    class Meta:
        model = Pick
        fields = ["id", "event", "removed", "replaces_id", *convert.PICK_FIELDS]
        read_only_fields = ["event", "removed", "replaces_id"]
        extra_kwargs = {
            "station": {"max_length": 32},
            "network": {"max_length": 32},
            "location": {"max_length": 32},
            "channel": {"max_length": 32},
            "phase": {"max_length": 32},
            "time": {"required": True, "allow_null": False},
            "uncertainty_s": {"min_value": 1e-6, "max_value": 86400},
            "backazimuth": {"min_value": 0, "max_value": 360},
            "backazimuth_uncertainty": {"min_value": 1e-6, "max_value": 360},
            "slowness_s_deg": {"min_value": 0, "max_value": 10_000},
            "slowness_uncertainty_s_deg": {"min_value": 1e-6, "max_value": 10_000},
            "amplitude_nm": {"min_value": 0, "max_value": 1e12},
            "period_s": {"min_value": 0, "max_value": 86400},
            "probability": {"min_value": 0, "max_value": 1},
            "duration_s": {"min_value": 0, "max_value": 86400},
            "amplitude_value": {"min_value": -1e30, "max_value": 1e30},
        }


class NewPicksSerializer(serializers.Serializer[Any]):
    picks = serializers.ListField(child=PickSerializer(), min_length=1, max_length=MAX_PICKS_PER_REQUEST)


class StoredPicksSerializer(serializers.Serializer[Any]):
    added = serializers.ListField(child=serializers.IntegerField(), help_text="The ids of the new picks.")
    known = serializers.IntegerField(help_text="How many were stored already.")


class _Numbers(serializers.ListField):
    """In a query, with commas between them."""

    def to_internal_value(self, data: Any) -> Any:
        return super().to_internal_value([word for part in data for word in str(part).split(",")])


class MagnitudeCountsSerializer(serializers.Serializer[Any]):
    magnitudes = _Numbers(child=serializers.FloatField(min_value=-20, max_value=20), min_length=1)
    counts = _Numbers(child=serializers.IntegerField(min_value=1, max_value=10**9), required=False)
    completeness = serializers.FloatField(min_value=-20, max_value=20, required=False, allow_null=True)

    def validate(self, values: dict[str, Any]) -> dict[str, Any]:
        if len(values.get("counts", values["magnitudes"])) != len(values["magnitudes"]):
            raise serializers.ValidationError("Give a count for each magnitude, or for none.")
        return values


class FitSerializer(serializers.Serializer[Any]):
    """Errors are one standard deviation."""

    completeness = serializers.FloatField()
    completeness_error = serializers.FloatField(allow_null=True)
    count = serializers.IntegerField(help_text="Of the events at or above completeness.")
    a = serializers.FloatField(allow_null=True)
    b = serializers.FloatField(allow_null=True)
    b_error = serializers.FloatField(allow_null=True)


class ArrivalSerializer(serializers.ModelSerializer[Arrival]):
    station = serializers.CharField(source="pick.station", read_only=True)
    used = serializers.BooleanField(read_only=True)

    class Meta:
        model = Arrival
        fields = ["pick", "station", "used", *convert.ARRIVAL_FIELDS]


class OriginSerializer(serializers.ModelSerializer[Origin]):
    class Meta:
        model = Origin
        fields = "__all__"


class LocationSerializer(serializers.ModelSerializer[Location]):
    class Meta:
        model = Location
        exclude = ["inputs", "event"]


class OriginDetailSerializer(OriginSerializer):
    arrivals = ArrivalSerializer(many=True, read_only=True)
    location = LocationSerializer(read_only=True, allow_null=True)


class StationMagnitudeSerializer(serializers.ModelSerializer[StationMagnitude]):
    class Meta:
        model = StationMagnitude
        fields = ["pick", *convert.STATION_MAGNITUDE_FIELDS]


class MagnitudeSerializer(serializers.ModelSerializer[Magnitude]):
    station_magnitudes = StationMagnitudeSerializer(many=True, read_only=True)

    class Meta:
        model = Magnitude
        exclude = ["event"]


class FocalMechanismSerializer(serializers.ModelSerializer[FocalMechanism]):
    class Meta:
        model = FocalMechanism
        exclude = ["event"]


class ChangeSerializer(serializers.ModelSerializer[Change]):
    class Meta:
        model = Change
        exclude = ["event"]


class EventSerializer(serializers.ModelSerializer[Event]):
    url = serializers.HyperlinkedIdentityField("api:event-detail")

    class Meta:
        model = Event
        exclude = ["location", "comments"]


class EventDetailSerializer(EventSerializer):
    location = LocationSerializer(read_only=True, allow_null=True)
    origins = OriginSerializer(many=True, read_only=True)
    magnitudes = MagnitudeSerializer(many=True, read_only=True)
    mechanisms = FocalMechanismSerializer(many=True, read_only=True)
    picks = PickSerializer(many=True, read_only=True)
    arrivals = serializers.SerializerMethodField(help_text="Those of the preferred origin.")
    warnings = serializers.SerializerMethodField(help_text="Those of its location, and of the events around.")

    class Meta:
        model = Event
        fields = "__all__"

    def get_warnings(self, event: Event) -> list[str]:
        return [*(event.location.warnings if event.location else ()), *warnings_for(event.preferred_origin)]

    @extend_schema_field(ArrivalSerializer(many=True))
    def get_arrivals(self, event: Event) -> Any:
        arrivals = (
            Arrival.objects.filter(origin=event.preferred_origin_id).select_related("pick").order_by("pk")
        )
        return ArrivalSerializer(arrivals, many=True).data
