from typing import Any

import django_filters as filters
from django.db.models import QuerySet
from drf_spectacular.utils import OpenApiResponse, extend_schema
from rest_framework import serializers, status, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter

from monitor.accounts.roles import Role, requires
from monitor.events.models import Event
from monitor.jobs.api import JobSerializer
from monitor.review.serializers import RevisionOfSerializer
from monitor.source import services
from monitor.source.models import Analysis, KnownSite, Method, SiteRelation

LARGEST_ID = 2**63 - 1


class AnalysisSerializer(serializers.ModelSerializer):
    class Meta:
        model = Analysis
        exclude = ["curves"]


class AnalysisOrderSerializer(serializers.Serializer):
    event = serializers.PrimaryKeyRelatedField(
        queryset=Event.objects.all(), pk_field=serializers.IntegerField(min_value=1, max_value=LARGEST_ID)
    )
    method = serializers.ChoiceField(Method.choices)
    settings = serializers.DictField(default=dict, help_text="Any of those that a stored analysis shows.")


class AcceptanceSerializer(serializers.Serializer):
    revision = serializers.IntegerField(
        min_value=0, max_value=2**31 - 1, help_text="The event's, as last seen."
    )


class SiteRelationSerializer(serializers.ModelSerializer):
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

    def create(self, validated_data: dict[str, Any]) -> SiteRelation:
        return self.update(SiteRelation(), validated_data)

    def update(self, instance: SiteRelation, validated_data: dict[str, Any]) -> SiteRelation:
        for name, value in validated_data.items():
            setattr(instance, name, value)
        return services.save_relation(instance, self.context["request"].user)


class KnownSiteSerializer(serializers.ModelSerializer):
    class Meta:
        model = KnownSite
        fields = "__all__"

    def create(self, validated_data: dict[str, Any]) -> KnownSite:
        return self.update(KnownSite(), validated_data)

    def update(self, instance: KnownSite, validated_data: dict[str, Any]) -> KnownSite:
        for name, value in validated_data.items():
            setattr(instance, name, value)
        return services.save_site(instance, self.context["request"].user)


class AnalysisFilter(filters.FilterSet):
    event = filters.NumberFilter(min_value=1, max_value=LARGEST_ID, decimal_places=0)

    class Meta:
        model = Analysis
        fields = ["event", "method"]


@requires(Role.VIEWER)
class AnalysisViewSet(viewsets.ReadOnlyModelViewSet):
    """Stored depth, coda and screening results with their settings, newest first."""

    queryset: QuerySet[Analysis] = Analysis.objects.defer("curves")
    serializer_class = AnalysisSerializer
    filterset_class = AnalysisFilter

    @extend_schema(request=AnalysisOrderSerializer, responses={202: JobSerializer})
    def create(self, request: Request) -> Response:
        """Queue an analysis. Its job's result names it."""
        order = AnalysisOrderSerializer(data=request.data)
        order.is_valid(raise_exception=True)
        job = services.request_analysis(**order.validated_data, user=request.user)
        return Response(JobSerializer(job, context={"request": request}).data, status.HTTP_202_ACCEPTED)

    @extend_schema(
        request=AcceptanceSerializer,
        responses={200: RevisionOfSerializer, 409: OpenApiResponse(description="The event has changed.")},
    )
    @action(detail=True, methods=["post"])
    def accept(self, request: Request, pk: str) -> Response:
        """Add a depth analysis's echoes as picks, and commit an origin at their depth."""
        given = AcceptanceSerializer(data=request.data)
        given.is_valid(raise_exception=True)
        event = services.accept_echoes(self.get_object(), given.validated_data["revision"], request.user)
        return Response(RevisionOfSerializer(event).data)


@requires(Role.VIEWER, write=Role.SCIENTIST)
class SiteRelationViewSet(viewsets.ModelViewSet):
    """Fitted magnitude–yield relations. The published ones, Nevada and Shagan, are always there."""

    queryset = SiteRelation.objects.all()
    serializer_class = SiteRelationSerializer

    def perform_destroy(self, instance: SiteRelation) -> None:
        services.delete(instance, self.request.user)


@requires(Role.VIEWER, write=Role.ADMIN)
class KnownSiteViewSet(viewsets.ModelViewSet):
    """Mines, quarries and test sites."""

    queryset = KnownSite.objects.all()
    serializer_class = KnownSiteSerializer

    def perform_destroy(self, instance: KnownSite) -> None:
        services.delete(instance, self.request.user)


router = SimpleRouter()
router.register("analyses", AnalysisViewSet)
router.register("yield-relations", SiteRelationViewSet, basename="yield-relation")
router.register("known-sites", KnownSiteViewSet, basename="known-site")
