from typing import Any

from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter

from monitor.accounts.queries import author_name
from monitor.accounts.roles import Role, requires
from monitor.api.requests import ID, valid
from monitor.events.models import Event
from monitor.jobs.serializers import JobSerializer, accepted
from monitor.moment.job_requests import queue_moment
from monitor.moment.models import Spectra


class SpectraSerializer(serializers.ModelSerializer[Spectra]):
    class Meta:
        model = Spectra
        fields = ["event", "origin", "report", "switched_off", "updated_at"]


class SwitchesSerializer(serializers.Serializer[Any]):
    switched_off = serializers.ListField(
        child=serializers.CharField(max_length=200), max_length=1000, help_text="Stations, as NET.STA."
    )


@requires(Role.VIEWER)
class SpectraViewSet(mixins.RetrieveModelMixin, viewsets.GenericViewSet[Spectra]):
    """An event's spectra, with its Mw, corner frequency and stress drop. The id is the event's."""

    queryset = Spectra.objects.all()
    serializer_class = SpectraSerializer
    lookup_field = "event"
    lookup_value_regex = ID

    @extend_schema(request=SwitchesSerializer)
    def update(self, request: Request, event: str) -> Response:
        """Store the Mw without these stations."""
        from monitor.moment import services

        given = valid(SwitchesSerializer, request.data)
        off = given["switched_off"]
        spectra = services.switch_stations(self.get_object().event, off, author_name(request.user))
        return Response(SpectraSerializer(spectra).data)

    @extend_schema(request=None, responses={202: JobSerializer})
    @action(detail=True, methods=["post"])
    def measure(self, request: Request, event: str) -> Response:
        """Queue a new measurement, at every station that has data."""
        job = queue_moment(get_object_or_404(Event, pk=event), author=author_name(request.user), again=True)
        return accepted(request, job)


router = SimpleRouter()
router.register("spectra", SpectraViewSet, "spectra")
