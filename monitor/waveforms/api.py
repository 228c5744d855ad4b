"""The archive's index, record sections, array analyses and measurements. The pages use these same routes."""

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from django.urls import re_path
from django.utils.decorators import method_decorator
from django.views.decorators.gzip import gzip_page
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, viewsets
from rest_framework.decorators import action
from rest_framework.exceptions import PermissionDenied
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter
from rest_framework.views import APIView

from monitor.accounts.queries import author_name
from monitor.accounts.roles import Role, requires
from monitor.api.requests import ID, valid
from monitor.events.models import Event
from monitor.jobs.serializers import JobSerializer, accepted
from monitor.stations.codes import rows_of
from monitor.stations.restrictions import hidden_from
from monitor.waveforms import serializers
from monitor.waveforms.filters import SegmentFilter
from monitor.waveforms.job_requests import queue_measurement
from monitor.waveforms.models import Segment

compressed = method_decorator(gzip_page, name="dispatch")


@requires(Role.VIEWER)
@compressed
class WaveformViewSet(mixins.ListModelMixin, viewsets.GenericViewSet[Segment]):
    """The stretches of samples that the archive holds. `/fdsnws/dataselect/1/` gives the samples."""

    queryset = Segment.objects.order_by("network", "station", "location", "channel", "start", "id")
    serializer_class = serializers.SegmentSerializer
    filterset_class = SegmentFilter

    def get_queryset(self) -> QuerySet[Segment]:
        return super().get_queryset().exclude(rows_of(hidden_from(self.request.user)))

    @extend_schema(parameters=[serializers.ViewSerializer], responses=OpenApiTypes.OBJECT, filters=False)
    @action(detail=False)
    def section(self, request: Request) -> Response:
        """Min-max envelopes in order of distance. Their values run to ±1000, which is `peak` counts."""
        from monitor.waveforms.section import View, section

        given = valid(serializers.ViewSerializer, request.query_params)
        return Response(section(View(**given, hidden=hidden_from(request.user))))

    @extend_schema(parameters=[serializers.SourceSerializer], responses=OpenApiTypes.OBJECT, filters=False)
    @action(detail=False)
    def phases(self, request: Request) -> Response:
        """The predicted phases at every station that has data, without the samples."""
        from monitor.waveforms.section import View, section

        given = valid(serializers.SourceSerializer, request.query_params)
        return Response(section(View(**given, hidden=hidden_from(request.user)), samples=False))

    @extend_schema(parameters=[serializers.SamplesSerializer], responses=OpenApiTypes.OBJECT, filters=False)
    @action(detail=False)
    def samples(self, request: Request) -> Response:
        """One instrument's samples, as little-endian 32-bit floats in base 64. A gap is NaN."""
        from monitor.waveforms.samples import samples

        return Response(samples(**valid(serializers.SamplesSerializer, request.query_params)))

    @extend_schema(parameters=[serializers.AmplitudeSerializer], responses=OpenApiTypes.OBJECT, filters=False)
    @action(detail=False)
    def amplitude(self, request: Request) -> Response:
        """The greatest swing in a window, as the fields of a pick. Nothing is stored."""
        from monitor.waveforms.samples import amplitude

        return Response(amplitude(**valid(serializers.AmplitudeSerializer, request.query_params)))

    @extend_schema(request=serializers.ScanSerializer, responses={202: JobSerializer})
    @action(detail=False, methods=["post"])
    def scan(self, request: Request) -> Response:
        """Queue the detector for stored data. It makes no pick twice."""
        from monitor.waveforms.services.detection import request_scan

        given = valid(serializers.ScanSerializer, request.data)
        job = request_scan(given["start"], given["end"], given["stations"], author_name(request.user))
        return accepted(request, job)


@requires(Role.VIEWER)
@compressed
class AnalysisView(APIView):
    @extend_schema(parameters=[serializers.AnalysisQuerySerializer], responses=OpenApiTypes.OBJECT)
    def get(self, request: Request, pk: str) -> Response:
        """A wave's direction and speed at this array, as `seisloci array` gives. Nothing is stored."""
        from locator.arrays import Settings
        from monitor.waveforms import arrays, queries

        array = get_object_or_404(queries.arrays(), pk=pk)
        if queries.array_site(array).is_among(hidden_from(request.user)):
            raise PermissionDenied("This array's waveforms are restricted. Log in, or ask an admin.")
        given = valid(serializers.AnalysisQuerySerializer, request.query_params)
        settings = Settings(band_hz=given["band_hz"], window_s=given.get("window_s"), method=given["method"])
        times = {name: given.get(name) for name in ("start", "end", "around", "at")}
        return Response(arrays.analysis_json(array, settings, **times))


@requires(Role.VIEWER, post_reads=True)
@compressed
class LayoutView(APIView):
    @extend_schema(request=serializers.LayoutSerializer, responses=OpenApiTypes.OBJECT)
    def post(self, request: Request) -> Response:
        """The response function of any layout, and the 90% errors to expect of it. Nothing is stored."""
        from monitor.waveforms.arrays import response_json

        return Response(response_json(**valid(serializers.LayoutSerializer, request.data)))


@requires(Role.VIEWER)
class MeasurementView(APIView):
    @extend_schema(responses=serializers.MeasurementSerializer(many=True))
    def get(self, request: Request, pk: str) -> Response:
        """What was measured at each station in the event's waveforms, and why anything could not be."""
        rows = get_object_or_404(Event, pk=pk).measurements.all()
        return Response(
            serializers.MeasurementSerializer([row for row in rows if not row.is_blank], many=True).data
        )

    @extend_schema(request=None, responses={202: JobSerializer})
    def post(self, request: Request, pk: str) -> Response:
        """Measure amplitudes and directions afresh."""
        job = queue_measurement(
            get_object_or_404(Event, pk=pk).pk, author=author_name(request.user), again=True
        )
        return accepted(request, job)


router = SimpleRouter()
router.register("waveforms", WaveformViewSet, "waveform")

_ID = f"(?P<pk>{ID})"
urlpatterns = [
    re_path(rf"^arrays/{_ID}/analysis/$", AnalysisView.as_view(), name="array-analysis"),
    re_path(r"^array-response/$", LayoutView.as_view(), name="array-response"),
    re_path(rf"^events/{_ID}/measurements/$", MeasurementView.as_view(), name="event-measurements"),
]
