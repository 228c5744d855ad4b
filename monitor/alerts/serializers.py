from typing import Any

from rest_framework import serializers

from monitor.alerts import services
from monitor.alerts.models import Alert, Delivery, Rule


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


class AlertRuleSerializer(serializers.ModelSerializer):
    class Meta:
        model = Rule
        exclude = ["example"]

    def create(self, validated_data: dict[str, Any]) -> Rule:
        return self.update(Rule(), validated_data)

    def update(self, instance: Rule, validated_data: dict[str, Any]) -> Rule:
        for name, value in validated_data.items():
            setattr(instance, name, value)
        return services.save_rule(instance, self.context["request"].user)
