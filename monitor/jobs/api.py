from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter

from monitor.accounts.roles import Role, requires
from monitor.jobs import services
from monitor.jobs.filters import JobFilter
from monitor.jobs.models import Job


class FollowersSerializer(serializers.Serializer[Any]):
    open = serializers.IntegerField()
    failed = serializers.IntegerField()
    steps_done = serializers.IntegerField()
    steps_total = serializers.IntegerField()


class JobSerializer(serializers.ModelSerializer[Job]):
    url = serializers.HyperlinkedIdentityField("api:job-detail")
    progress = serializers.FloatField(read_only=True)
    followers = FollowersSerializer(source="following", read_only=True, help_text="The jobs that it set off.")

    class Meta:
        model = Job
        exclude = ["arguments", "key", "worker", "heartbeat_at"]


@requires(Role.VIEWER)
class JobViewSet(viewsets.ReadOnlyModelViewSet[Job]):
    """Background work, newest first."""

    queryset = Job.objects.all()
    serializer_class = JobSerializer
    filterset_class = JobFilter
    lookup_value_regex = r"\d+"

    def paginate_queryset(self, queryset: Any) -> list[Any]:
        return services.with_followers(super().paginate_queryset(queryset) or [])

    def get_object(self) -> Job:
        return services.with_followers([super().get_object()])[0]

    @extend_schema(request=None, responses={202: JobSerializer})
    @action(detail=True, methods=["post"])
    def retry(self, request: Request, pk: str) -> Response:
        """Queue a failed job again, and any failed jobs that it set off."""
        services.retry(self.get_object())
        return Response(self.get_serializer(self.get_object()).data, status.HTTP_202_ACCEPTED)


router = SimpleRouter()
router.register("jobs", JobViewSet, "job")
