from typing import Any

from rest_framework import serializers

from monitor.api.serializers import SavedByService
from monitor.live import services
from monitor.live.models import Feed


class FeedSerializer(SavedByService[Feed]):
    state = serializers.CharField(
        read_only=True, help_text="off, waiting, empty, working, lagging or failing"
    )
    lag_s = serializers.FloatField(read_only=True, allow_null=True)

    class Meta:
        model = Feed
        exclude = ["sequences", "holder", "held_until"]
        extra_kwargs = {"token": {"write_only": True}}

    def update(self, instance: Feed, validated_data: dict[str, Any]) -> Feed:
        if validated_data.get("address", instance.address) != instance.address:
            instance.token = ""  # one server's token is not for another
        return super().update(instance, validated_data)

    def store(self, row: Feed, user: Any) -> Feed:
        return services.save_feed(row, user)
