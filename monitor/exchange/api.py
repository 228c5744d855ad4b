from typing import Any

from django.http import StreamingHttpResponse
from django.urls import path
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework.generics import GenericAPIView
from rest_framework.request import Request

from locator.formats import EVENT_FORMATS
from monitor.accounts.roles import Role, requires
from monitor.events.models import Event
from monitor.exchange import exports


@requires(Role.VIEWER)
class EventExport(GenericAPIView[Event]):
    queryset = Event.objects.all()
    filterset_class = exports.ExportFilter
    pagination_class = None

    def perform_content_negotiation(self, request: Request, force: bool = False) -> Any:
        """The address names the format, whatever the caller says it accepts."""
        return super().perform_content_negotiation(request, force=True)

    @extend_schema(
        operation_id="exports_events",
        filters=True,
        parameters=[OpenApiParameter("file_format", str, "path", enum=list(EVENT_FORMATS))],
        responses={(200, each.media_type): OpenApiTypes.BINARY for each in EVENT_FORMATS.values()},
    )
    def get(self, request: Request, file_format: str) -> StreamingHttpResponse:
        """Every event that passes the filters, as one file."""
        return exports.download(request.query_params, file_format)


urlpatterns = [path("exports/events/<slug:file_format>/", EventExport.as_view(), name="export-events")]
