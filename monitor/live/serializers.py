from typing import Any

from rest_framework import serializers

from monitor.live import services
from monitor.live.models import Feed


class FeedSerializer(serializers.ModelSerializer):
    state = serializers.CharField(
        read_only=True, help_text="off, waiting, empty, working, lagging or failing"
    )
    lag_s = serializers.FloatField(read_only=True, allow_null=True)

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
