from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import status, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter

from monitor.accounts.roles import Role, requires
from monitor.api.requests import ID
from monitor.jobs import queries, services
from monitor.jobs.filters import JobFilter
from monitor.jobs.models import Job
from monitor.jobs.serializers import JobSerializer


@requires(Role.VIEWER)
class JobViewSet(viewsets.ReadOnlyModelViewSet[Job]):
    """Background work, newest first."""

    queryset = Job.objects.all()
    serializer_class = JobSerializer
    filterset_class = JobFilter
    lookup_value_regex = ID

    def get_queryset(self) -> QuerySet[Job]:
        return queries.visible_to(self.request.user)

    def paginate_queryset(self, queryset: Any) -> list[Any]:
        return queries.with_followers(super().paginate_queryset(queryset) or [])

    def get_object(self) -> Job:
        return queries.with_followers([super().get_object()])[0]

    @extend_schema(request=None, responses={202: JobSerializer})
    @action(detail=True, methods=["post"])
    def retry(self, request: Request, pk: str) -> Response:
        """Queue a failed job again, and any failed jobs that it set off."""
        services.retry(self.get_object())
        return Response(self.get_serializer(self.get_object()).data, status.HTTP_202_ACCEPTED)


router = SimpleRouter()
router.register("jobs", JobViewSet, "job")
