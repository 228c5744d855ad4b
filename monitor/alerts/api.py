from drf_spectacular.utils import extend_schema
from rest_framework import status, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter

from monitor.accounts.roles import Role, requires
from monitor.alerts import services
from monitor.alerts.filters import AlertFilter
from monitor.alerts.models import Alert, Rule
from monitor.alerts.serializers import AlertRuleSerializer, AlertSerializer


@requires(Role.VIEWER)
class AlertViewSet(viewsets.ReadOnlyModelViewSet):
    """Alerts, newest first."""

    queryset = Alert.objects.prefetch_related("deliveries__job")
    serializer_class = AlertSerializer
    filterset_class = AlertFilter

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def acknowledge(self, request: Request, pk: str) -> Response:
        services.acknowledge(Alert.objects.filter(pk=self.get_object().pk), request.user)
        return Response(self.get_serializer(Alert.objects.get(pk=pk)).data)


@requires(Role.ADMIN)
class AlertRuleViewSet(viewsets.ModelViewSet):
    queryset = Rule.objects.all()
    serializer_class = AlertRuleSerializer

    def perform_destroy(self, instance: Rule) -> None:
        services.delete_rule(instance, self.request.user)

    @extend_schema(request=None, responses={201: AlertSerializer})
    @action(detail=True, methods=["post"])
    def test(self, request: Request, pk: str) -> Response:
        """Send a test alert to the rule's addresses."""
        alert = services.raise_test_alert(self.get_object(), request.user)
        return Response(AlertSerializer(alert).data, status.HTTP_201_CREATED)


router = SimpleRouter()
router.register("alerts", AlertViewSet)
router.register("alert-rules", AlertRuleViewSet, basename="alert-rule")
