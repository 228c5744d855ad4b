from typing import Any

from django.http import HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import status, viewsets
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter

from monitor.accounts.roles import Role, requires
from monitor.api.requests import valid
from monitor.stations import exports, serializers, services
from monitor.stations.filters import RevisionFilter, StationFilter
from monitor.stations.models import Array, Network, Revision, Station

kept_by_admins = requires(Role.VIEWER, write=Role.ADMIN)


@kept_by_admins
class StationViewSet(viewsets.ModelViewSet):
    """Stations. An impossible change gets 400; a likely slip gets 409 with `questions`, until confirmed."""

    queryset = Station.objects.select_related("network")
    filterset_class = StationFilter

    def get_queryset(self) -> Any:
        stations = super().get_queryset()
        return stations.prefetch_related("epochs__channels") if self.action == "retrieve" else stations

    def get_serializer_class(self) -> Any:
        return serializers.StationSerializer if self.action == "list" else serializers.StationDetailSerializer

    @extend_schema(parameters=[OpenApiParameter("confirm", description="Its code, if it has picks.")])
    def destroy(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        confirmation = request.query_params.get("confirm", "")
        services.delete_station(self.get_object(), request.user, confirmation=confirmation)
        return Response(status=status.HTTP_204_NO_CONTENT)

    @extend_schema(
        filters=True,
        parameters=[OpenApiParameter("kind", location="path", enum=list(exports.FORMATS))],
        responses={(200, media_type): OpenApiTypes.BINARY for _, _, media_type in exports.FORMATS.values()},
    )
    @action(detail=False, url_path=f"export/(?P<kind>{'|'.join(exports.FORMATS)})")
    def export(self, request: Request, kind: str) -> HttpResponse:
        """The chosen stations as a file. StationXML holds channels and responses as they came in."""
        return exports.download(self.filter_queryset(self.get_queryset()), kind)

    @extend_schema(request=serializers.StationFileSerializer, responses=serializers.ImportPlanSerializer)
    @action(detail=False, methods=["post"], parser_classes=[MultiPartParser])
    def preview(self, request: Request) -> Response:
        """What importing a station file would change. Nothing is stored."""
        content, options, _ = _upload(request)
        return Response(serializers.ImportPlanSerializer(services.preview_file(content, **options)).data)

    @extend_schema(request=serializers.StationFileSerializer, responses=serializers.StationImportSerializer)
    @action(
        detail=False, methods=["post"], parser_classes=[MultiPartParser], url_path="import", url_name="import"
    )
    def import_file(self, request: Request) -> Response:
        """Import a station file whole, or not at all."""
        content, options, confirmed = _upload(request)
        report = services.import_file(content, user=request.user, confirmed=confirmed, **options)
        return Response(serializers.StationImportSerializer(report).data)


def _upload(request: Request) -> tuple[bytes, dict[str, Any], bool]:
    values = valid(serializers.StationFileSerializer, request.data)
    options = {"name": values["file"].name, "date_order": values.get("date_order")}
    return values["file"].read(), options, values.get("confirm", False)


@kept_by_admins
class NetworkViewSet(viewsets.ModelViewSet):
    queryset = Network.objects.exclude(code="")
    serializer_class = serializers.NetworkSerializer

    def perform_destroy(self, instance: Network) -> None:
        services.delete_network(instance, self.request.user)


@kept_by_admins
class ArrayViewSet(viewsets.ModelViewSet):
    """Arrays. If no station has a new array's code, one is added at the middle of its elements."""

    queryset = Array.objects.select_related("station").prefetch_related("elements__network")
    serializer_class = serializers.ArraySerializer

    def perform_destroy(self, instance: Array) -> None:
        services.delete_array(instance, self.request.user)


@kept_by_admins
class RevisionViewSet(viewsets.ReadOnlyModelViewSet):
    """The history of stations, networks and arrays, newest first."""

    queryset = Revision.objects.defer("before", "after")
    serializer_class = serializers.RevisionSerializer
    filterset_class = RevisionFilter

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def revert(self, request: Request, pk: str) -> Response:
        """Go back to the version before this change. The answer is the object's latest revision."""
        return Response(self.get_serializer(services.revert(self.get_object(), request.user)).data)


router = SimpleRouter()
router.register("stations", StationViewSet)
router.register("networks", NetworkViewSet)
router.register("arrays", ArrayViewSet)
router.register("station-revisions", RevisionViewSet, basename="station-revision")
