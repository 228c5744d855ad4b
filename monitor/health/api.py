from typing import Any, TypeVar

from django import forms
from django.core.exceptions import ValidationError
from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import generics
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from monitor.accounts.queries import author_name
from monitor.accounts.roles import Role, requires
from monitor.api.requests import valid
from monitor.health import services
from monitor.health.filters import StationDayFilter
from monitor.health.forms import CapabilityForm, PeriodForm
from monitor.health.models import StationDay
from monitor.health.serializers import (
    CapabilityQuerySerializer,
    CapabilitySerializer,
    PeriodSerializer,
    StationDaySerializer,
    StationHealthSerializer,
)
from monitor.health.summary import summarise
from monitor.jobs.serializers import JobSerializer, accepted

Form = TypeVar("Form", bound=forms.Form)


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
        given = valid(PeriodSerializer, request.data)
        period = _valid(PeriodForm(given)).period()
        job = services.queue_period(period.last, period.days, author_name(request.user))
        return accepted(request, job)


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
        from monitor.health.capability_maps import plan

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
