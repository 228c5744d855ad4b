from django.db.models import QuerySet
from drf_spectacular.utils import OpenApiResponse, extend_schema
from rest_framework import viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter

from monitor.accounts.roles import Role, requires
from monitor.api.requests import valid
from monitor.jobs.serializers import JobSerializer, accepted
from monitor.review.serializers import RevisionOfSerializer
from monitor.source import services
from monitor.source.filters import AnalysisFilter
from monitor.source.models import Analysis, KnownSite, SiteRelation
from monitor.source.serializers import (
    AcceptanceSerializer,
    AnalysisOrderSerializer,
    AnalysisSerializer,
    KnownSiteSerializer,
    SiteRelationSerializer,
)


@requires(Role.VIEWER)
class AnalysisViewSet(viewsets.ReadOnlyModelViewSet):
    """Stored depth, coda and screening results with their settings, newest first."""

    queryset: QuerySet[Analysis] = Analysis.objects.defer("curves")
    serializer_class = AnalysisSerializer
    filterset_class = AnalysisFilter

    @extend_schema(request=AnalysisOrderSerializer, responses={202: JobSerializer})
    def create(self, request: Request) -> Response:
        """Queue an analysis. Its job's result names it."""
        order = valid(AnalysisOrderSerializer, request.data)
        job = services.request_analysis(**order, user=request.user)
        return accepted(request, job)

    @extend_schema(
        request=AcceptanceSerializer,
        responses={200: RevisionOfSerializer, 409: OpenApiResponse(description="The event has changed.")},
    )
    @action(detail=True, methods=["post"])
    def accept(self, request: Request, pk: str) -> Response:
        """Add a depth analysis's depth phases as picks, and commit an origin at their depth."""
        given = valid(AcceptanceSerializer, request.data)
        event = services.accept_echoes(self.get_object(), given["revision"], request.user)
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
