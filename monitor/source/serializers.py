from typing import Any

from rest_framework import serializers

from monitor.api.serializers import SavedByService
from monitor.bulk import MAX_ID
from monitor.events.models import Event
from monitor.source import services
from monitor.source.models import Analysis, KnownSite, Method, SiteRelation


class AnalysisSerializer(serializers.ModelSerializer):
    class Meta:
        model = Analysis
        exclude = ["curves"]


class AnalysisOrderSerializer(serializers.Serializer):
    event = serializers.PrimaryKeyRelatedField(
        queryset=Event.objects.all(), pk_field=serializers.IntegerField(min_value=1, max_value=MAX_ID)
    )
    method = serializers.ChoiceField(Method.choices)
    settings = serializers.DictField(default=dict, help_text="Any of those that a stored analysis shows.")


class AcceptanceSerializer(serializers.Serializer):
    revision = serializers.IntegerField(
        min_value=0, max_value=2**31 - 1, help_text="The event's, as last seen."
    )


class SiteRelationSerializer(SavedByService[SiteRelation]):
    shots = serializers.ListField(
        child=serializers.ListField(
            child=serializers.FloatField(min_value=-3, max_value=1e6), min_length=2, max_length=2
        ),
        max_length=10_000,
        help_text="Pairs of mb and yield in kt.",
    )
    intercept = serializers.FloatField(source="fit.intercept", read_only=True)
    slope = serializers.FloatField(source="fit.slope", read_only=True)
    sigma = serializers.FloatField(source="fit.sigma", read_only=True)

    class Meta:
        model = SiteRelation
        fields = "__all__"

    def store(self, row: SiteRelation, user: Any) -> SiteRelation:
        return services.save_relation(row, user)


class KnownSiteSerializer(SavedByService[KnownSite]):
    class Meta:
        model = KnownSite
        fields = "__all__"

    def store(self, row: KnownSite, user: Any) -> KnownSite:
        return services.save_site(row, user)
