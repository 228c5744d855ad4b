from typing import Any

from rest_framework import serializers, status
from rest_framework.request import Request
from rest_framework.response import Response

from monitor.jobs.models import Job
from monitor.jobs.queries import with_followers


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
        exclude = ["arguments", "key", "worker", "heartbeat_at", "moved_at"]


def accepted(request: Request, job: Job) -> Response:
    """The answer to a request that a job will fulfil."""
    body = JobSerializer(with_followers([job])[0], context={"request": request}).data
    return Response(body, status.HTTP_202_ACCEPTED, headers={"Location": body["url"]})
