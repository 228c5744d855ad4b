from typing import Any

from rest_framework import serializers

from monitor.alerts import services
from monitor.alerts.models import Alert, Delivery, Rule
from monitor.api.serializers import SavedByService


class DeliverySerializer(serializers.ModelSerializer):
    """Without its address, which is for admins."""

    state = serializers.CharField(read_only=True, help_text="waiting, retrying, sent or failed")

    class Meta:
        model = Delivery
        fields = ["channel", "state", "sent_at", "error", "job"]


class AlertSerializer(serializers.ModelSerializer):
    kind = serializers.CharField(read_only=True)
    deliveries = DeliverySerializer(many=True, read_only=True)

    class Meta:
        model = Alert
        exclude = ["subject"]


class AlertRuleSerializer(SavedByService[Rule]):
    class Meta:
        model = Rule
        exclude = ["example"]

    def store(self, row: Rule, user: Any) -> Rule:
        return services.save_rule(row, user)
