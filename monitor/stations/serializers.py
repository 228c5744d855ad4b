"""Stations, networks, arrays and their history as the API reads and writes them."""

from dataclasses import replace
from typing import Any

from rest_framework import serializers

from monitor.api.serializers import SavedByService
from monitor.stations import services
from monitor.stations.errors import Refused
from monitor.stations.models import (
    MAX_CODE_LENGTH,
    MAX_NAME_LENGTH,
    Array,
    Channel,
    Epoch,
    Network,
    Revision,
    Station,
)
from monitor.stations.records import ChannelRecord, EpochRecord, Placed, StationRecord

_PLACE = ["start", "end", "latitude", "longitude", "elevation_m"]
_OPTIONAL = {"latitude": {"required": False}, "longitude": {"required": False}}


class ChannelSerializer(serializers.ModelSerializer):
    id = serializers.IntegerField(
        required=False, help_text="Given, it changes that channel; else one is added."
    )

    class Meta:
        model = Channel
        fields = [
            *("id", "location", "code", *_PLACE, "depth_m", "azimuth", "dip", "sample_rate_hz", "sensor"),
            *("sensitivity", "sensitivity_frequency_hz", "sensitivity_unit", "stage_count"),
        ]
        extra_kwargs = {**_OPTIONAL, "code": {"required": False}}


class EpochSerializer(serializers.ModelSerializer):
    id = serializers.IntegerField(
        required=False, help_text="Given, it changes that epoch; else one is added."
    )
    channels = ChannelSerializer(many=True, required=False, help_text="Given, it is the whole list.")

    class Meta:
        model = Epoch
        fields = ["id", "name", *_PLACE, "channels"]
        extra_kwargs = _OPTIONAL


class StationSerializer(serializers.ModelSerializer):
    """Name and position are the latest epoch's."""

    network = serializers.CharField(
        source="network.code", max_length=MAX_CODE_LENGTH, allow_blank=True, required=False
    )
    label = serializers.CharField(read_only=True)  # type: ignore[assignment]
    name = serializers.CharField(max_length=MAX_NAME_LENGTH, allow_blank=True, required=False)
    latitude = serializers.FloatField(required=False)
    longitude = serializers.FloatField(required=False)
    elevation_m = serializers.FloatField(required=False)
    start = serializers.DateTimeField(required=False, allow_null=True)
    end = serializers.DateTimeField(required=False, allow_null=True)

    class Meta:
        model = Station
        fields = ["id", "network", "code", "label", "name", *_PLACE, "example"]
        validators: list[Any] = []


class StationDetailSerializer(StationSerializer):
    epochs = EpochSerializer(many=True, required=False, help_text="Given, it is the whole list.")
    comment = serializers.CharField(
        write_only=True, required=False, allow_blank=True, help_text="For the history."
    )
    confirm = serializers.BooleanField(
        write_only=True, required=False, help_text="Store it despite questions."
    )

    class Meta(StationSerializer.Meta):
        fields = [*StationSerializer.Meta.fields, "epochs", "comment", "confirm"]

    def create(self, validated_data: dict[str, Any]) -> Station:
        record = _edited(StationRecord(code=""), validated_data)
        return services.save_station(None, record, **self._options(validated_data))

    def update(self, instance: Station, validated_data: dict[str, Any]) -> Station:
        options = self._options(validated_data)
        return services.edit_station(instance, lambda record: _edited(record, validated_data), **options)

    def _options(self, values: dict[str, Any]) -> dict[str, Any]:
        user = self.context["request"].user
        return {"user": user, "comment": values.get("comment", ""), "confirmed": values.get("confirm", False)}


def _edited(record: StationRecord, values: dict[str, Any]) -> StationRecord:
    named = replace(
        record,
        code=values.get("code", record.code),
        network=values.get("network", {}).get("code", record.network),
    )
    own = {name: values[name] for name in ("name", *_PLACE) if name in values}
    if not record.epochs:
        return named.with_epochs(_epoch(record, epoch) for epoch in values.get("epochs", [own]))
    # A client that sends back all that it read has changed only what differs from that.
    shown = replace(record.epochs[-1], start=record.epochs[0].start)
    own = {name: value for name, value in own.items() if value != getattr(shown, name)}
    if "epochs" in values:
        named = named.with_epochs(_epoch(record, epoch) for epoch in values["epochs"])
    epochs = list(named.epochs)
    for name, value in own.items() if epochs else ():
        index = 0 if name == "start" else -1
        epochs[index] = epochs[index].edited(**{name: value})
    return named.with_epochs(epochs)


def _epoch(record: StationRecord, values: dict[str, Any]) -> EpochRecord:
    own = {name: value for name, value in values.items() if name != "channels"}
    if "id" in own:
        stored = _with_id(record.epochs, own["id"], "epoch")
        epoch = stored.edited(**own)
    elif {"latitude", "longitude"} <= own.keys():
        stored = epoch = EpochRecord(**own)
    else:
        raise Refused(["A new station or epoch needs a latitude and a longitude."])
    if "channels" not in values:
        return epoch
    return replace(epoch, channels=tuple(_channel(stored, epoch, channel) for channel in values["channels"]))


def _channel(stored: EpochRecord, epoch: EpochRecord, values: dict[str, Any]) -> ChannelRecord:
    if "id" not in values:
        return epoch.new_channel(**values)
    before = _with_id(stored.channels, values["id"], "channel")
    changed = {name: value for name, value in values.items() if value != getattr(before, name)}
    return replace(_with_id(epoch.channels, values["id"], "channel"), **changed)


def _with_id(items: tuple[Placed, ...], pk: int, kind: str) -> Placed:
    for item in items:
        if item.id == pk:
            return item
    raise Refused([f"There is no {kind} {pk} here. Leave the id out to add one."])


class NetworkSerializer(SavedByService[Network]):
    code = serializers.CharField(max_length=MAX_CODE_LENGTH)

    class Meta:
        model = Network
        fields = ["id", "code", "description", "start", "end"]

    def store(self, row: Network, user: Any) -> Network:
        return services.save_network(row, user)


class ElementsField(serializers.ListField):
    child = serializers.CharField()

    def get_attribute(self, instance: Array) -> list[str]:
        return [station.label for station in instance.elements.all()]


class ArraySerializer(serializers.ModelSerializer):
    code = serializers.CharField(
        max_length=2 * MAX_CODE_LENGTH + 1, help_text="The station code that its picks carry."
    )
    elements = ElementsField(required=False, help_text="Each as STA or NET.STA.")

    class Meta:
        model = Array
        fields = ["id", "code", "name", "station", "elements"]
        read_only_fields = ["station"]

    def create(self, validated_data: dict[str, Any]) -> Array:
        validated_data.setdefault("elements", [])
        return services.save_array(None, user=self.context["request"].user, **validated_data)

    def update(self, instance: Array, validated_data: dict[str, Any]) -> Array:
        elements = [station.full_label for station in instance.elements.all()]
        values: dict[str, Any] = {"code": instance.code, "name": instance.name, "elements": elements}
        values |= validated_data
        return services.save_array(instance.pk, user=self.context["request"].user, **values)


class RevisionSerializer(serializers.ModelSerializer):
    changes = serializers.ListField(child=serializers.CharField(), read_only=True)

    class Meta:
        model = Revision
        fields = [
            "id",
            "kind",
            "object_id",
            "label",
            "time",
            "author",
            "comment",
            "changes",
            "moved",
            "part_of",
        ]


class StationFileSerializer(serializers.Serializer):
    file = serializers.FileField()
    date_order = serializers.ChoiceField(["dmy", "mdy"], required=False)
    confirm = serializers.BooleanField(required=False, help_text="Import it despite questions.")


class StationChangeSerializer(serializers.Serializer):
    station = serializers.CharField(source="after.label")
    changes = serializers.ListField(source="lines", child=serializers.CharField())


class ImportPlanSerializer(serializers.Serializer):
    summary = serializers.CharField()
    added = StationChangeSerializer(many=True)
    changed = StationChangeSerializer(many=True)
    unchanged = serializers.IntegerField()
    questions = serializers.ListField(child=serializers.CharField())
    refusals = serializers.ListField(child=serializers.CharField())


class StationImportSerializer(serializers.Serializer):
    summary = serializers.CharField()
    added = serializers.IntegerField()
    changed = serializers.IntegerField()
    unchanged = serializers.IntegerField()
    warnings = serializers.ListField(child=serializers.CharField())
    revision = serializers.IntegerField(source="revision.pk", allow_null=True)
