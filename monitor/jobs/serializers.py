from typing import Any

from rest_framework import serializers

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
        exclude = ["arguments", "key", "worker", "heartbeat_at", "moved_at"]
