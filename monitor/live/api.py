from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter

from monitor.accounts.roles import Role, requires
from monitor.accounts.services import author_name
from monitor.jobs.api import JobSerializer
from monitor.live import services
from monitor.live.models import Feed


class FeedSerializer(serializers.ModelSerializer):
    state = serializers.CharField(read_only=True, help_text="off, waiting, working or failing")

    class Meta:
        model = Feed
        exclude = ["sequences", "holder", "held_until"]
        extra_kwargs = {"token": {"write_only": True}}

    def create(self, validated_data: dict[str, Any]) -> Feed:
        return self.update(Feed(), validated_data)

    def update(self, instance: Feed, validated_data: dict[str, Any]) -> Feed:
        if validated_data.get("address", instance.address) != instance.address:
            instance.token = ""  # one server's token is not for another
        for name, value in validated_data.items():
            setattr(instance, name, value)
        return services.save_feed(instance, self.context["request"].user)


@requires(Role.ADMIN)
class FeedViewSet(viewsets.ModelViewSet):
    """The FDSN and SeedLink servers that the site fetches from."""

    queryset = Feed.objects.all()
    serializer_class = FeedSerializer

    def perform_destroy(self, instance: Feed) -> None:
        services.delete_feed(instance, self.request.user)

    @extend_schema(request=None, responses={202: JobSerializer})
    @action(detail=True, methods=["post"])
    def pull(self, request: Request, pk: str) -> Response:
        """Pull an FDSN feed now."""
        job = services.queue_pull(self.get_object(), author_name(request.user))
        return Response(JobSerializer(job, context={"request": request}).data, status.HTTP_202_ACCEPTED)


router = SimpleRouter()
router.register("feeds", FeedViewSet)
