from typing import Any

from rest_framework import serializers

from monitor.health.forms import POOLS
from monitor.health.models import StationDay


class PeriodSerializer(serializers.Serializer[Any]):
    until = serializers.DateField(required=False, help_text="The last day; today if not given.")
    days = serializers.IntegerField(required=False, min_value=1, max_value=3660, help_text="30 if not given.")


class StationHealthSerializer(serializers.Serializer[Any]):
    station = serializers.IntegerField(source="station.pk")
    label = serializers.CharField(source="station.label")  # type: ignore[assignment]
    state = serializers.CharField(help_text="up, late, silent, picks only, dormant or closed")
    last_sample = serializers.DateTimeField(allow_null=True)
    latency_s = serializers.FloatField(allow_null=True)
    availability = serializers.FloatField(allow_null=True)
    gap_count = serializers.IntegerField(allow_null=True)
    noise_nm = serializers.FloatField(allow_null=True)
    noise_level = serializers.FloatField(
        allow_null=True, help_text="0 on Peterson's low model, 1 on his high one."
    )
    share_picked = serializers.FloatField(allow_null=True)
    drift_s_day = serializers.FloatField(source="drift.rate_s_day", allow_null=True)
    remarks = serializers.ListField(child=serializers.CharField())


class StationDaySerializer(serializers.ModelSerializer[StationDay]):
    class Meta:
        model = StationDay
        exclude = ["id"]


class CapabilityQuerySerializer(serializers.Serializer[Any]):
    stations = serializers.ChoiceField(POOLS, required=False)
    network = serializers.CharField(required=False)
    needed = serializers.IntegerField(required=False, help_text="Stations that must see P; 4 if not given.")
    magnitude = serializers.FloatField(
        required=False, help_text="Of the event whose location error is given."
    )
    without = serializers.CharField(required=False, help_text="Stations to remove, with commas.")
    latitude = serializers.FloatField(required=False, help_text="Of a station to add.")
    longitude = serializers.FloatField(required=False)
    noise_nm = serializers.FloatField(required=False)


def _grid(help_text: str) -> serializers.ListField:
    row = serializers.ListField(child=serializers.FloatField(allow_null=True))
    return serializers.ListField(child=row, help_text=f"{help_text}, in a row per latitude.")


class CapabilitySerializer(serializers.Serializer[Any]):
    stations = serializers.ListField(child=serializers.CharField())
    latitudes = serializers.ListField(child=serializers.FloatField())
    longitudes = serializers.ListField(child=serializers.FloatField())
    magnitude = _grid("The smallest that would be detected")
    error_km = _grid("The major semi-axis of the 90% ellipse")
