from drf_spectacular.utils import extend_schema
from rest_framework import viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter

from monitor.accounts.queries import author_name
from monitor.accounts.roles import Role, requires
from monitor.jobs.serializers import JobSerializer, accepted
from monitor.live import services
from monitor.live.models import Feed
from monitor.live.serializers import FeedSerializer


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
        return accepted(request, job)


router = SimpleRouter()
router.register("feeds", FeedViewSet)
