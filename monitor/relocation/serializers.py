from dataclasses import asdict
from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from monitor.relocation import queries
from monitor.relocation.models import Move, Relocation


class ModelChangeSerializer(serializers.Serializer[Any]):
    before = serializers.CharField()
    after = serializers.CharField()
    count = serializers.IntegerField()


class GroupSerializer(serializers.Serializer[Any]):
    """Medians over some of the events. The errors are distances from known origins."""

    name = serializers.CharField()
    count = serializers.IntegerField()
    rms_before_s = serializers.FloatField(allow_null=True)
    rms_after_s = serializers.FloatField(allow_null=True)
    known_count = serializers.IntegerField()
    error_before_km = serializers.FloatField(allow_null=True)
    error_after_km = serializers.FloatField(allow_null=True)


class SummarySerializer(serializers.Serializer[Any]):
    outcomes = serializers.DictField(child=serializers.IntegerField())
    median_shift_km = serializers.FloatField(allow_null=True)
    largest_shift_km = serializers.FloatField(allow_null=True)
    median_depth_change_km = serializers.FloatField(allow_null=True)
    largest_depth_change_km = serializers.FloatField(allow_null=True)
    model_changes = ModelChangeSerializer(many=True)
    groups = GroupSerializer(many=True)
    median_rms_before_s = serializers.FloatField(allow_null=True)
    median_rms_after_s = serializers.FloatField(allow_null=True)


class RelocationSerializer(serializers.ModelSerializer[Relocation]):
    class Meta:
        model = Relocation
        fields = "__all__"


class RelocationDetailSerializer(RelocationSerializer):
    summary = serializers.SerializerMethodField()

    @extend_schema_field(SummarySerializer)
    def get_summary(self, relocation: Relocation) -> dict[str, Any]:
        return asdict(queries.summarise(relocation))


class CommitRelocationSerializer(serializers.Serializer[Any]):
    replace_reviewed = serializers.BooleanField(default=False)
    max_shift_km = serializers.FloatField(min_value=0, max_value=20_100, allow_null=True, default=None)


class MoveSerializer(serializers.ModelSerializer[Move]):
    relative = serializers.JSONField(read_only=True, help_text="Its cluster and its 90% errors within it.")

    class Meta:
        model = Move
        exclude = ["id", "relocation", "inputs", "found"]


class ProfileRelocationSerializer(serializers.Serializer[Any]):
    filter = serializers.CharField(allow_blank=True, default="", help_text="A query string of events/.")


class RelativeRelocationSerializer(ProfileRelocationSerializer):
    waveforms = serializers.BooleanField(default=True, help_text="Cross-correlate what the archive has.")


class AffectedEventSerializer(serializers.Serializer[Any]):
    event = serializers.IntegerField(source="event.pk")
    time = serializers.DateTimeField(source="event.time", allow_null=True)
    review_status = serializers.CharField(source="event.review_status")
    relocated = serializers.BooleanField()
    shift_km = serializers.FloatField(allow_null=True)
