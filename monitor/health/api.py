from typing import Any, TypeVar

import django_filters as filters
from django import forms
from django.core.exceptions import ValidationError
from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import generics, serializers, status
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from monitor.accounts.roles import Role, requires
from monitor.accounts.services import author_name
from monitor.health import services
from monitor.health.forms import POOLS, CapabilityForm, PeriodForm
from monitor.health.models import StationDay
from monitor.health.summary import summarise
from monitor.jobs.api import JobSerializer

Form = TypeVar("Form", bound=forms.Form)


class PeriodSerializer(serializers.Serializer[Any]):
    until = serializers.DateField(required=False, help_text="The last day; today if not given.")
    days = serializers.IntegerField(required=False, min_value=1, max_value=3660, help_text="30 if not given.")


class StationHealthSerializer(serializers.Serializer[Any]):
    station = serializers.IntegerField(source="station.pk")
    label = serializers.CharField(source="station.label")  # type: ignore[assignment]
    state = serializers.CharField(help_text="up, late, silent, picks only, dormant or closed")
    last_sample = serializers.DateTimeField(allow_null=True)
    latency_s = serializers.FloatField(allow_null=True)
    availability = serializers.FloatField(allow_null=True)
    gap_count = serializers.IntegerField(allow_null=True)
    noise_nm = serializers.FloatField(allow_null=True)
    noise_level = serializers.FloatField(
        allow_null=True, help_text="0 on Peterson's low model, 1 on his high one."
    )
    share_picked = serializers.FloatField(allow_null=True)
    drift_s_day = serializers.FloatField(source="drift.rate_s_day", allow_null=True)
    remarks = serializers.ListField(child=serializers.CharField())


class StationDaySerializer(serializers.ModelSerializer[StationDay]):
    class Meta:
        model = StationDay
        exclude = ["id"]


class StationDayFilter(filters.FilterSet):
    station = filters.NumberFilter(min_value=1, max_value=2**63 - 1, decimal_places=0)
    start = filters.DateFilter("day", "gte")
    end = filters.DateFilter("day", "lte")


class CapabilityQuerySerializer(serializers.Serializer[Any]):
    stations = serializers.ChoiceField(POOLS, required=False)
    network = serializers.CharField(required=False)
    needed = serializers.IntegerField(required=False, help_text="Stations that must see P; 4 if not given.")
    magnitude = serializers.FloatField(
        required=False, help_text="Of the event whose location error is given."
    )
    without = serializers.CharField(required=False, help_text="Stations to remove, with commas.")
    latitude = serializers.FloatField(required=False, help_text="Of a station to add.")
    longitude = serializers.FloatField(required=False)
    noise_nm = serializers.FloatField(required=False)


def _grid(help_text: str) -> serializers.ListField:
    row = serializers.ListField(child=serializers.FloatField(allow_null=True))
    return serializers.ListField(child=row, help_text=f"{help_text}, in a row per latitude.")


class CapabilitySerializer(serializers.Serializer[Any]):
    stations = serializers.ListField(child=serializers.CharField())
    latitudes = serializers.ListField(child=serializers.FloatField())
    longitudes = serializers.ListField(child=serializers.FloatField())
    magnitude = _grid("The smallest that would be detected")
    error_km = _grid("The major semi-axis of the 90% ellipse")


def _valid(form: Form) -> Form:
    if not form.is_valid():
        raise ValidationError(form.errors.as_data())
    return form


@requires(Role.VIEWER)
class HealthView(generics.GenericAPIView[Any]):
    serializer_class = StationHealthSerializer
    filter_backends = []

    @extend_schema(parameters=[PeriodSerializer], responses=StationHealthSerializer(many=True))
    def get(self, request: Request) -> Response:
        """Each station's state now and its figures over a period, worst first."""
        health: Any = summarise(_valid(PeriodForm(request.query_params)).period())
        page = self.paginate_queryset(health)
        return self.get_paginated_response(self.get_serializer(page, many=True).data)

    @extend_schema(request=PeriodSerializer, responses={202: JobSerializer})
    def post(self, request: Request) -> Response:
        """Measure a period. The last 30 days are measured without asking."""
        given = PeriodSerializer(data=request.data)
        given.is_valid(raise_exception=True)
        period = _valid(PeriodForm(given.validated_data)).period()
        job = services.queue_period(period.last, period.days, author_name(request.user))
        return Response(JobSerializer(job, context={"request": request}).data, status.HTTP_202_ACCEPTED)


@requires(Role.VIEWER)
class StationDayView(generics.ListAPIView[StationDay]):
    """The history, a row per station and day."""

    queryset = StationDay.objects.all()
    serializer_class = StationDaySerializer
    filterset_class = StationDayFilter


@requires(Role.VIEWER)
class CapabilityView(APIView):
    @extend_schema(parameters=[CapabilityQuerySerializer], responses=CapabilitySerializer)
    def get(self, request: Request) -> Response:
        """What the network can do, on a grid."""
        from monitor.health.planning import plan

        found = plan(_valid(CapabilityForm(request.query_params)).cleaned_data)
        capability = found.capability
        grids = {
            name: [[value if value == value else None for value in row] for row in grid.round(2).tolist()]
            for name, grid in (("magnitude", capability.magnitude), ("error_km", capability.error_km))
        }
        axes = {"latitudes": capability.latitudes.tolist(), "longitudes": capability.longitudes.tolist()}
        return Response({"stations": [item.label for item in found.listeners]} | axes | grids)


urlpatterns = [
    path("health/", HealthView.as_view(), name="health"),
    path("health/days/", StationDayView.as_view(), name="health-days"),
    path("health/capability/", CapabilityView.as_view(), name="health-capability"),
]
