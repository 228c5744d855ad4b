from typing import Any

from django.http import HttpResponseBase
from django.shortcuts import get_object_or_404
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import mixins, status, viewsets
from rest_framework.decorators import action
from rest_framework.parsers import JSONParser, MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter
from rest_framework.serializers import Serializer

from locator.calibration.files import EXPORT_FORMATS
from monitor.accounts.queries import author_name
from monitor.accounts.roles import Role, requires
from monitor.api.requests import ID, page, valid
from monitor.calibration import exports, queries, serializers
from monitor.calibration.models import Activation, Mark, Policy, ReadingTable, Version
from monitor.calibration.services import ground_truth, network, parts, references, versions
from monitor.events.models import Event
from monitor.jobs.serializers import JobSerializer, accepted
from monitor.relocation.api import ACCEPTED, RelocationViewSet
from monitor.relocation.models import Relocation

scientists_write = requires(Role.VIEWER, write=Role.SCIENTIST)


def _activate(request: Request, version: Version | None) -> Response:
    given, author = valid(serializers.HoldSerializer, request.data), author_name(request.user)
    activation = parts.activate(version, given.get("kind", ""), author, hold=given["hold"])
    return Response(serializers.ActivationSerializer(activation).data)


@scientists_write
class VersionViewSet(viewsets.ReadOnlyModelViewSet[Version]):
    """Calibration versions, newest first. To add one from a file, post it to imports/."""

    queryset = Version.objects.all()
    lookup_value_regex = ID

    def get_serializer_class(self) -> type[Serializer[Any]]:
        return serializers.VersionSerializer if self.action == "list" else serializers.VersionDetailSerializer

    def get_serializer_context(self) -> dict[str, Any]:
        return {**super().get_serializer_context(), "active": queries.active_version()}

    @extend_schema(request=serializers.NetworkRequestSerializer, responses={202: JobSerializer})
    @action(detail=False, methods=["post"], url_path="network")
    def from_picks(self, request: Request) -> Response:
        """Learn a model and station corrections from picks alone. The job's result names the version."""
        query = valid(serializers.NetworkRequestSerializer, request.data)["filter"]
        job = network.queue(query, author_name(request.user))
        return accepted(request, job)

    @extend_schema(request=None, responses=serializers.ActivationSerializer)
    @action(detail=True, methods=["post"])
    def adopt(self, request: Request, pk: str) -> Response:
        """Put the model of such a version in its profile, and activate its corrections."""
        network.adopt(self.get_object(), author_name(request.user))
        return Response(serializers.ActivationSerializer(queries.current_activation()).data)

    @extend_schema(request=None, responses={202: JobSerializer})
    @action(detail=False, methods=["post"])
    def learn(self, request: Request) -> Response:
        """Learn from the references now."""
        job = references.queue_update(author_name(request.user), at_once=True)
        return accepted(request, job)

    @extend_schema(request=serializers.HoldSerializer, responses=serializers.ActivationSerializer)
    @action(detail=True, methods=["post"])
    def activate(self, request: Request, pk: str) -> Response:
        return _activate(request, self.get_object())

    @extend_schema(request=serializers.HoldSerializer, responses=serializers.ActivationSerializer)
    @action(detail=False, methods=["post"])
    def deactivate(self, request: Request) -> Response:
        """Locate and compute magnitudes without a calibration."""
        return _activate(request, None)

    @extend_schema(request=serializers.KindSerializer, responses=serializers.ActivationSerializer)
    @action(detail=False, methods=["post"], url_path="roll-back")
    def roll_back(self, request: Request) -> Response:
        """Return to what was in force before, and hold it."""
        kind = valid(serializers.KindSerializer, request.data).get("kind", "")
        activation = parts.roll_back(kind, author_name(request.user))
        return Response(serializers.ActivationSerializer(activation).data)

    @extend_schema(responses=serializers.ActivationSerializer(many=True))
    @action(detail=False)
    def activations(self, request: Request) -> Response:
        """Which version was in force when, newest first."""
        return page(self, Activation.objects.all(), serializers.ActivationSerializer)

    @extend_schema(
        parameters=[
            OpenApiParameter("station", str),
            OpenApiParameter("kind", str, enum=["array", "time", "magnitude"]),
        ],
        responses=serializers.ResidualSerializer(many=True),
    )
    @action(detail=True)
    def residuals(self, request: Request, pk: str) -> Response:
        """Each training reading, raw and cross-validated."""
        wanted = {name: request.GET[name] for name in ("station", "kind") if name in request.GET}
        return page(self, self.get_object().residuals.filter(**wanted), serializers.ResidualSerializer)

    @extend_schema(
        parameters=[
            OpenApiParameter("to", str, enum=list(EXPORT_FORMATS), default="json"),
            OpenApiParameter("array", str, description="This array alone."),
        ],
        responses={(200, "*/*"): OpenApiTypes.BINARY},
    )
    @action(detail=True)
    def export(self, request: Request, pk: str) -> HttpResponseBase:
        return exports.download(
            self.get_object(), request.GET.get("to", "json"), request.GET.get("array", "")
        )

    @extend_schema(request=serializers.PolicySerializer, responses=serializers.PolicySerializer)
    @action(detail=False, methods=["get", "patch"])
    def policy(self, request: Request) -> Response:
        """Which events are references without being marked."""
        if request.method == "PATCH":
            references.save_policy(valid(serializers.PolicySerializer, request.data), request.user)
        return Response(serializers.PolicySerializer(Policy.current()).data)


@scientists_write
class MarkViewSet(mixins.DestroyModelMixin, viewsets.ReadOnlyModelViewSet[Mark]):
    """Events that a scientist has made references, or has left out. The key is the event's."""

    queryset = Mark.objects.order_by("-event")
    serializer_class = serializers.MarkSerializer
    lookup_value_regex = ID

    @extend_schema(request=serializers.MarkRequestSerializer, responses={201: serializers.MarkSerializer})
    def create(self, request: Request) -> Response:
        given, author = valid(serializers.MarkRequestSerializer, request.data), author_name(request.user)
        event = get_object_or_404(Event, pk=given["event"])
        if "known_source" in given:
            mark = references.mark_known_source(event, given["known_source"], author, given["accuracy_km"])
        else:
            origin = get_object_or_404(event.origins, pk=given["origin"]) if given["origin"] else None
            mark = references.mark_reference(
                event, origin, author, time_known=given["time_known"], accuracy_km=given["accuracy_km"]
            )
        return Response(serializers.MarkSerializer(mark).data, status.HTTP_201_CREATED)

    @extend_schema(request=serializers.BulkMarkSerializer, responses={202: JobSerializer})
    @action(detail=False, methods=["post"], parser_classes=[JSONParser, MultiPartParser])
    def bulk(self, request: Request) -> Response:
        """Queue the marking of many events."""
        given, author = valid(serializers.BulkMarkSerializer, request.data), author_name(request.user)
        job = ground_truth.queue(author, **given)
        return accepted(request, job)

    def perform_destroy(self, instance: Mark) -> None:
        references.unmark(instance.event, author_name(self.request.user))


@scientists_write
class ReadingTableViewSet(mixins.DestroyModelMixin, viewsets.ReadOnlyModelViewSet[ReadingTable]):
    """Imported tables of array readings."""

    queryset = ReadingTable.objects.all()
    serializer_class = serializers.ReadingTableSerializer
    lookup_value_regex = ID

    def perform_destroy(self, instance: ReadingTable) -> None:
        references.delete_table(instance, self.request.user)


@scientists_write
class VersionRelocationViewSet(RelocationViewSet):
    """Trials of a version on many events. Creating one queues its preview."""

    queryset = Relocation.objects.filter(cause=versions.RELOCATION_CAUSE)

    @extend_schema(request=serializers.RelocationRequestSerializer, responses=ACCEPTED)
    def create(self, request: Request) -> Response:
        given = valid(serializers.RelocationRequestSerializer, request.data)
        version = get_object_or_404(Version, pk=given["version"]) if given["version"] else None
        relocation = versions.start_relocation(version, given["filter"], author_name(request.user))
        return Response(self.get_serializer(relocation).data, status.HTTP_202_ACCEPTED)


router = SimpleRouter()
router.register("calibrations/marks", MarkViewSet, "calibration-mark")
router.register("calibrations/tables", ReadingTableViewSet, "calibration-table")
router.register("calibrations/relocations", VersionRelocationViewSet, "calibration-relocation")
router.register("calibrations", VersionViewSet, "calibration")
