from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers, viewsets
from rest_framework.decorators import action
from rest_framework.parsers import JSONParser
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter

from monitor.accounts.queries import author_name
from monitor.accounts.roles import Role, requires
from monitor.api.requests import ID, valid
from monitor.events.models import Event
from monitor.events.serializers import FocalMechanismSerializer
from monitor.review.serializers import TrialSerializer
from monitor.review.trial import solve

if TYPE_CHECKING:
    from locator.mechanism import MechanismSolution


class FirstMotionsSerializer(serializers.Serializer[Any]):
    solution = serializers.DictField(
        help_text="What `seisloci mechanism` prints; a polarity has its pick's key."
    )
    reported = FocalMechanismSerializer(many=True, help_text="The agencies' own mechanisms.")


@requires(Role.VIEWER)
class FirstMotionsViewSet(viewsets.GenericViewSet[Event]):
    """An event's first motions on the focal sphere, and all that fits them. The id is the event's."""

    queryset = Event.objects.select_related("location", "preferred_origin")
    serializer_class = FirstMotionsSerializer
    parser_classes = [JSONParser]
    filter_backends = []
    lookup_value_regex = ID

    def retrieve(self, request: Request, pk: str) -> Response:
        from monitor.mechanisms import services

        event = self.get_object()
        return _answer(event, *services.solve_stored(event))

    @extend_schema(request=TrialSerializer)
    @action(detail=True, methods=["post"])
    def trial(self, request: Request, pk: str) -> Response:
        """The same after a trial of the workbench. Nothing is stored."""
        from monitor.mechanisms import services

        event, given = self.get_object(), valid(TrialSerializer, request.data)
        outcome = solve(event, given, author_name(request.user))
        solution = services.solve(outcome.draft.picks, outcome.origin, outcome.setup.options)
        return _answer(event, solution, outcome.draft.keys)


def _answer(event: Event, solution: "MechanismSolution", keys: Sequence[str]) -> Response:
    from locator.mechanism.report import mechanism_report

    report = mechanism_report(solution, acceptable=True)
    for polarity, motion in zip(report["polarities"], solution.motions, strict=True):
        polarity["key"] = keys[motion.pick_index or 0]
    reported = event.mechanisms.filter(reported=True).order_by("pk")
    return Response(FirstMotionsSerializer({"solution": report, "reported": reported}).data)


router = SimpleRouter()
router.register("first-motions", FirstMotionsViewSet, "first-motions")
