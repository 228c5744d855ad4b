from typing import Any

from drf_spectacular.utils import extend_schema, inline_serializer
from rest_framework import status, viewsets
from rest_framework.decorators import action
from rest_framework.fields import IntegerField
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter
from rest_framework.serializers import Serializer

from monitor.accounts.queries import author_name
from monitor.accounts.roles import Role, requires
from monitor.api.requests import ID, page, valid
from monitor.relocation import causes, queries, serializers, services, station_picks
from monitor.relocation.models import Relocation
from monitor.stations.models import Revision

ACCEPTED = {202: serializers.RelocationDetailSerializer}


@requires(Role.VIEWER, write=Role.SCIENTIST)
class RelocationViewSet(viewsets.ReadOnlyModelViewSet[Relocation]):
    """Previews of new origins for many events, of every cause."""

    queryset = Relocation.objects.all()
    lookup_value_regex = ID

    def get_serializer_class(self) -> type[Serializer[Any]]:
        listing = self.action == "list"
        return serializers.RelocationSerializer if listing else serializers.RelocationDetailSerializer

    @extend_schema(request=serializers.ProfileRelocationSerializer, responses=ACCEPTED)
    def create(self, request: Request) -> Response:
        """Preview, with the site's current profiles and calibration, the events that are out of date."""
        relocation = services.start(
            cause=causes.PROFILE,
            title="Under the current profiles",
            filter=valid(serializers.ProfileRelocationSerializer, request.data)["filter"],
            author=author_name(request.user),
        )
        return Response(self.get_serializer(relocation).data, status.HTTP_202_ACCEPTED)

    @extend_schema(responses=serializers.MoveSerializer(many=True))
    @action(detail=True)
    def moves(self, request: Request, pk: str) -> Response:
        """Where each event would go, the farthest first."""
        return page(self, queries.moves(self.get_object()), serializers.MoveSerializer)

    @extend_schema(request=serializers.CommitRelocationSerializer, responses=ACCEPTED)
    @action(detail=True, methods=["post"])
    def commit(self, request: Request, pk: str) -> Response:
        given = valid(serializers.CommitRelocationSerializer, request.data)
        relocation = services.commit(self.get_object(), author_name(request.user), **given)
        return Response(self.get_serializer(relocation).data, status.HTTP_202_ACCEPTED)


@requires(Role.VIEWER, write=Role.SCIENTIST)
class RelativeViewSet(viewsets.GenericViewSet[Relocation]):
    @extend_schema(request=serializers.RelativeRelocationSerializer, responses=ACCEPTED)
    def create(self, request: Request) -> Response:
        """Preview events as double differences place them; commit it under relocations/."""
        given = valid(serializers.RelativeRelocationSerializer, request.data)
        relocation = services.start_relative(
            given["filter"], author_name(request.user), waveforms=given["waveforms"]
        )
        return Response(serializers.RelocationDetailSerializer(relocation).data, status.HTTP_202_ACCEPTED)


@requires(Role.VIEWER, write=Role.ADMIN)
class RevisionEventsViewSet(viewsets.GenericViewSet[Revision]):
    queryset = Revision.objects.all()

    @extend_schema(responses=serializers.AffectedEventSerializer(many=True))
    @action(detail=True)
    def events(self, request: Request, pk: str) -> Response:
        """The events that this change put out of date."""
        revision = self.get_object()
        event_ids: Any = station_picks.affected_event_ids(revision)
        shown: Any = self.paginate_queryset(event_ids) or []
        affected = queries.affected_events(revision, shown)
        return self.get_paginated_response(serializers.AffectedEventSerializer(affected, many=True).data)

    @extend_schema(request=None, responses=ACCEPTED)
    @action(detail=True, methods=["post"])
    def preview(self, request: Request, pk: str) -> Response:
        """Preview the relocation of those events; commit it under relocations/."""
        relocation = services.start_for_stations(self.get_object(), author_name(request.user))
        return Response(serializers.RelocationDetailSerializer(relocation).data, status.HTTP_202_ACCEPTED)

    @extend_schema(
        request=None, responses={202: inline_serializer("StationRelocation", {"job": IntegerField()})}
    )
    @action(detail=True, methods=["post"])
    def relocate(self, request: Request, pk: str) -> Response:
        """Relocate those events without a preview."""
        job = services.relocate_for_stations(self.get_object(), author_name(request.user))
        return Response({"job": job.pk}, status.HTTP_202_ACCEPTED)


router = SimpleRouter()
router.register("relocations/relative", RelativeViewSet, "relative-relocation")
router.register("relocations", RelocationViewSet, "relocation")
router.register("station-revisions", RevisionEventsViewSet, "station-revision")
