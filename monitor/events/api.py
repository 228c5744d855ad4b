from typing import Any

from django.db import transaction
from django.db.models import Prefetch, QuerySet
from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, status, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter
from rest_framework.views import APIView

from locator import gutenberg_richter, model
from monitor.accounts.queries import author_name
from monitor.accounts.roles import Role, requires
from monitor.accounts.services import audit
from monitor.api.requests import ID, valid
from monitor.events import serializers, services
from monitor.events.filters import EventFilter, PickFilter
from monitor.events.job_requests import queue_location
from monitor.events.models import Arrival, Event, Magnitude, Origin, Pick
from monitor.events.services import ingest
from monitor.jobs.models import Priority
from monitor.jobs.serializers import JobSerializer, accepted


@requires(Role.VIEWER)
class EventViewSet(mixins.DestroyModelMixin, viewsets.ReadOnlyModelViewSet[Event]):
    """Events, newest first. One event comes with its picks, origins, magnitudes and every solution."""

    filterset_class = EventFilter
    lookup_value_regex = ID

    def get_queryset(self) -> QuerySet[Event]:
        if self.action != "retrieve":
            return Event.objects.all()
        return Event.objects.select_related("location").prefetch_related(
            Prefetch("picks", Pick.objects.order_by("pk")),
            Prefetch("origins", Origin.objects.order_by("pk")),
            Prefetch("magnitudes", Magnitude.objects.order_by("pk").prefetch_related("station_magnitudes")),
        )

    def get_serializer_class(self) -> Any:
        return serializers.EventDetailSerializer if self.action == "retrieve" else serializers.EventSerializer

    @requires(Role.ADMIN)
    def destroy(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        """Delete an event for good. To keep it but mark it as false, reject it instead."""
        event = self.get_object()
        with transaction.atomic():
            audit(request.user, f"Deleted {event}")
            services.delete_events(Event.objects.filter(pk=event.pk))
        return Response(status=status.HTTP_204_NO_CONTENT)

    @extend_schema(responses=serializers.ChangeSerializer(many=True), filters=False)
    @action(detail=True)
    def changes(self, request: Request, pk: str) -> Response:
        """Who changed the event, when and how, latest first."""
        changes: Any = self.get_object().changes.all()
        page = self.paginate_queryset(changes)
        return self.get_paginated_response(serializers.ChangeSerializer(page, many=True).data)

    @extend_schema(request=None, responses={202: JobSerializer})
    @action(detail=True, methods=["post"])
    def locate(self, request: Request, pk: str) -> Response:
        """Queue the event's location. A reviewed event keeps its preferred origin."""
        (job,) = queue_location(
            [self.get_object().pk], priority=Priority.ANALYST, author=author_name(request.user)
        )
        return accepted(request, job)

    @extend_schema(request=serializers.NewPicksSerializer, responses={201: serializers.StoredPicksSerializer})
    @action(detail=True, methods=["post"])
    def picks(self, request: Request, pk: str) -> Response:
        """Add late picks to the event; a new origin follows."""
        picks = _posted_picks(request)
        return _stored(picks, ingest.store_late_picks(self.get_object().pk, picks, author_name(request.user)))


@requires(Role.VIEWER)
class OriginViewSet(mixins.RetrieveModelMixin, viewsets.GenericViewSet[Origin]):
    """An origin with its arrivals and the other solutions that were found with it."""

    queryset = Origin.objects.select_related("location").prefetch_related(
        Prefetch("arrivals", Arrival.objects.select_related("pick").order_by("pk"))
    )
    serializer_class = serializers.OriginDetailSerializer
    lookup_value_regex = ID


@requires(Role.VIEWER)
class PickViewSet(viewsets.ReadOnlyModelViewSet[Pick]):
    """Picks, last stored first."""

    queryset = Pick.objects.order_by("-pk")
    serializer_class = serializers.PickSerializer
    filterset_class = PickFilter
    lookup_value_regex = ID

    @extend_schema(request=serializers.NewPicksSerializer, responses={201: serializers.StoredPicksSerializer})
    def create(self, request: Request) -> Response:
        """Store unassociated picks, for association. A bare list, or one pick, is taken too."""
        picks = _posted_picks(request)
        return _stored(picks, ingest.store_loose_picks(picks))


@requires(Role.VIEWER)
class GutenbergRichterView(APIView):
    @extend_schema(parameters=[serializers.MagnitudeCountsSerializer], responses=serializers.FitSerializer)
    def get(self, request: Request) -> Response:
        """The magnitude of completeness and the b-value of magnitudes, each with its count of events."""
        given = valid(serializers.MagnitudeCountsSerializer, request.query_params)
        return Response(serializers.FitSerializer(gutenberg_richter.fit(**given)).data)


def _posted_picks(request: Request) -> list[model.Pick]:
    body: Any = request.data
    if isinstance(body, list):
        body = {"picks": body}
    elif isinstance(body, dict) and "station" in body:
        body = {"picks": [body]}
    given = valid(serializers.NewPicksSerializer, body)
    author = {"author": author_name(request.user)}
    return [model.Pick(**(author | values)) for values in given["picks"]]


def _stored(picks: list[model.Pick], ids: list[int]) -> Response:
    return Response({"added": ids, "known": len(picks) - len(ids)}, status.HTTP_201_CREATED)


router = SimpleRouter()
router.register("events", EventViewSet, "event")
router.register("origins", OriginViewSet, "origin")
router.register("picks", PickViewSet, "pick")
urlpatterns = [path("gutenberg-richter/", GutenbergRichterView.as_view(), name="gutenberg-richter")]
