from typing import Any

from rest_framework import serializers

from locator.calibration.calibration import PART_NAMES
from monitor.bulk import MAX_ID
from monitor.calibration.models import (
    Activation,
    Mark,
    Policy,
    ReadingTable,
    Residual,
    Version,
)
from monitor.calibration.services.ground_truth import WHICH_ORIGIN

KINDS = list(PART_NAMES)


class VersionSerializer(serializers.ModelSerializer[Version]):
    url = serializers.HyperlinkedIdentityField("api:calibration-detail")
    active = serializers.SerializerMethodField()

    class Meta:
        model = Version
        exclude = ["inputs"]

    def get_active(self, version: Version) -> bool:
        return bool(version == self.context["active"])


class ScoreSerializer(serializers.Serializer[Any]):
    """In degrees, seconds or magnitude units, by kind."""

    kind = serializers.CharField()
    station = serializers.CharField()
    count = serializers.IntegerField()
    raw_rms = serializers.FloatField()
    validated_rms = serializers.FloatField()
    raw_median = serializers.FloatField()
    validated_median = serializers.FloatField()


class StepSerializer(serializers.Serializer[Any]):
    kind = serializers.CharField()
    station = serializers.CharField()
    last_before = serializers.DateTimeField()
    time = serializers.DateTimeField()
    size = serializers.FloatField()
    message = serializers.CharField(source="__str__")


class VersionDetailSerializer(VersionSerializer):
    scores = ScoreSerializer(source="calibration.scores", many=True)
    steps = StepSerializer(source="calibration.steps", many=True)
    events = serializers.ListField(source="calibration.events", child=serializers.CharField())


class ResidualSerializer(serializers.ModelSerializer[Residual]):
    class Meta:
        model = Residual
        exclude = ["id", "version"]


class ActivationSerializer(serializers.ModelSerializer[Activation]):
    class Meta:
        model = Activation
        exclude = ["previous"]


class KindSerializer(serializers.Serializer[Any]):
    kind = serializers.ChoiceField(
        KINDS, required=False, help_text="This kind of correction alone; the others stay."
    )


class HoldSerializer(KindSerializer):
    hold = serializers.BooleanField(
        default=False, help_text="Keep better versions from replacing it unasked."
    )


class PolicySerializer(serializers.ModelSerializer[Policy]):
    agencies = serializers.ListField(
        child=serializers.CharField(max_length=200), max_length=100, required=False
    )

    class Meta:
        model = Policy
        exclude = ["id"]


class KnownSourceSerializer(serializers.Serializer[Any]):
    latitude = serializers.FloatField(min_value=-90, max_value=90)
    longitude = serializers.FloatField(min_value=-180, max_value=180)
    depth_km = serializers.FloatField(min_value=-10, max_value=700, default=0.0)
    time = serializers.DateTimeField(allow_null=True, default=None, help_text="Null where it is not known.")


class MarkSerializer(serializers.ModelSerializer[Mark]):
    class Meta:
        model = Mark
        fields = "__all__"


class MarkRequestSerializer(serializers.Serializer[Any]):
    """One of the event's origins, a known source, or neither to leave the event out."""

    event = serializers.IntegerField(min_value=1, max_value=MAX_ID)
    origin = serializers.IntegerField(min_value=1, max_value=MAX_ID, allow_null=True, default=None)
    known_source = KnownSourceSerializer(required=False)
    time_known = serializers.BooleanField(default=True)
    accuracy_km = serializers.FloatField(min_value=0, max_value=1000, default=0.0)


class BulkMarkSerializer(serializers.Serializer[Any]):
    """A file of true origins, or else the events of a filter."""

    file = serializers.FileField(required=False)
    filter = serializers.CharField(allow_blank=True, default="", help_text="A query string of events/.")
    origin = serializers.ChoiceField(list(WHICH_ORIGIN), default="imported")
    accuracy_km = serializers.FloatField(min_value=0, max_value=1000)
    time_known = serializers.BooleanField(default=True)


class ReadingTableSerializer(serializers.ModelSerializer[ReadingTable]):
    class Meta:
        model = ReadingTable
        exclude = ["digest"]


class RelocationRequestSerializer(serializers.Serializer[Any]):
    version = serializers.IntegerField(
        min_value=1, max_value=MAX_ID, allow_null=True, help_text="Null relocates without a calibration."
    )
    filter = serializers.CharField(allow_blank=True, default="", help_text="A query string of events/.")


class NetworkRequestSerializer(serializers.Serializer[Any]):
    filter = serializers.CharField(allow_blank=True, default="", help_text="A query string of events/.")
