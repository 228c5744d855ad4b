"""All that the workbench does. The event page is a client of these routes and of no others."""

from typing import Any

from django.shortcuts import get_object_or_404
from django.utils.decorators import method_decorator
from django.views.decorators.gzip import gzip_page
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiResponse, extend_schema
from rest_framework import status, viewsets
from rest_framework.decorators import action
from rest_framework.exceptions import PermissionDenied
from rest_framework.parsers import JSONParser
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter
from rest_framework.serializers import Serializer

from monitor.accounts.queries import author_name
from monitor.accounts.roles import Role, has_role, requires
from monitor.api.requests import ID, valid
from monitor.events.models import Event
from monitor.review import batch, serializers, services
from monitor.review.record import event_record
from monitor.review.sheet import pair_curve, trial_sheet
from monitor.review.trial import solve

STALE = OpenApiResponse(description="The event has changed. The answer has its `revision` and the `changes`.")
CHANGED = {200: serializers.RecordSerializer, 409: STALE}


@requires(Role.VIEWER)
@method_decorator(gzip_page, name="dispatch")
class ReviewViewSet(viewsets.GenericViewSet[Event]):
    """An event as the workbench shows it."""

    queryset = Event.objects.select_related("location", "preferred_origin")
    serializer_class = serializers.RecordSerializer
    parser_classes = [JSONParser]
    filter_backends = []
    lookup_value_regex = ID

    def retrieve(self, request: Request, pk: str) -> Response:
        return Response(event_record(self.get_object()))

    @extend_schema(request=serializers.EntrySerializer, responses={201: serializers.RevisionOfSerializer})
    def create(self, request: Request) -> Response:
        """Make an event of typed or pasted readings. A worker then locates it."""
        event = services.enter(
            author=author_name(request.user), **valid(serializers.EntrySerializer, request.data)
        )
        return Response(serializers.RevisionOfSerializer(event).data, status.HTTP_201_CREATED)

    @extend_schema(request=serializers.StartSerializer, responses={201: serializers.RevisionOfSerializer})
    @action(detail=False, methods=["post"])
    def start(self, request: Request) -> Response:
        """Make an event of new picks and of unassociated ones. A worker then locates it."""
        event = services.start(author_name(request.user), **valid(serializers.StartSerializer, request.data))
        return Response(serializers.RevisionOfSerializer(event).data, status.HTTP_201_CREATED)

    @extend_schema(request=serializers.BatchSerializer, responses=serializers.BatchDoneSerializer)
    @action(detail=False, methods=["post"], url_path="batch")
    def act_on_many(self, request: Request) -> Response:
        """Set the status or the type of many events, or queue their location."""
        given = valid(serializers.BatchSerializer, request.data)
        revisions = {each["id"]: each["revision"] for each in given.pop("events")}
        return Response(
            serializers.BatchDoneSerializer(batch.act(revisions, author_name(request.user), **given)).data
        )

    @requires(Role.VIEWER, post_reads=True)
    @extend_schema(request=serializers.CurveSerializer, responses=OpenApiTypes.OBJECT)
    @action(detail=True, methods=["post"])
    def curve(self, request: Request, pk: str) -> Response:
        """The δt curve of any two picks, as GeoJSON with its error band."""
        event, given = self.get_object(), valid(serializers.CurveSerializer, request.data)
        if given.get("trial") and not has_role(request.user, Role.ANALYST):
            raise PermissionDenied("A trial needs the analyst role.")
        outcome = solve(event, given["trial"], author_name(request.user)) if given.get("trial") else None
        return Response(pair_curve(event, outcome, given["keys"]))

    @extend_schema(responses=serializers.RevisionOfSerializer)
    @action(detail=True)
    def revision(self, request: Request, pk: str) -> Response:
        """A cheap way to learn whether the event has changed."""
        event = get_object_or_404(Event.objects.only("revision", "updated_at"), pk=pk)
        return Response(serializers.RevisionOfSerializer(event).data)

    @extend_schema(request=serializers.TrialSerializer, responses=serializers.SheetSerializer)
    @action(detail=True, methods=["post"])
    def trial(self, request: Request, pk: str) -> Response:
        """Solve the event with these changes. Nothing is stored."""
        event, trial = self.get_object(), valid(serializers.TrialSerializer, request.data)
        return Response(trial_sheet(solve(event, trial, author_name(request.user))))

    @extend_schema(request=serializers.CommitSerializer, responses=CHANGED)
    @action(detail=True, methods=["post"])
    def commit(self, request: Request, pk: str) -> Response:
        """Store a trial as the preferred origin, and set the status and the type."""
        self._change(services.commit, serializers.CommitSerializer)
        return self.retrieve(request, pk)

    @extend_schema(request=serializers.PreferOriginSerializer, responses=CHANGED)
    @action(detail=True, methods=["post"], url_path="prefer-origin")
    def prefer_origin(self, request: Request, pk: str) -> Response:
        """Prefer a stored origin. An event that was not yet reviewed becomes confirmed."""
        self._change(services.prefer_origin, serializers.PreferOriginSerializer)
        return self.retrieve(request, pk)

    @extend_schema(request=serializers.PreferMagnitudeSerializer, responses=CHANGED)
    @action(detail=True, methods=["post"], url_path="prefer-magnitude")
    def prefer_magnitude(self, request: Request, pk: str) -> Response:
        """Choose the event's magnitude."""
        self._change(services.prefer_magnitude, serializers.PreferMagnitudeSerializer)
        return self.retrieve(request, pk)

    @extend_schema(request=serializers.MergeSerializer, responses=CHANGED)
    @action(detail=True, methods=["post"])
    def merge(self, request: Request, pk: str) -> Response:
        """Take in another event's picks, origins and history."""
        self._change(services.merge, serializers.MergeSerializer)
        return self.retrieve(request, pk)

    @extend_schema(
        request=serializers.SplitSerializer, responses={201: serializers.RevisionOfSerializer, 409: STALE}
    )
    @action(detail=True, methods=["post"])
    def split(self, request: Request, pk: str) -> Response:
        """Move some picks into a new event, which the answer names."""
        new = self._change(services.split, serializers.SplitSerializer)
        return Response(serializers.RevisionOfSerializer(new).data, status.HTTP_201_CREATED)

    def _change(self, service: Any, serializer: type[Serializer[Any]]) -> Any:
        return service(
            self.get_object(), author_name(self.request.user), **valid(serializer, self.request.data)
        )


router = SimpleRouter()
router.register("review", ReviewViewSet, basename="review")
