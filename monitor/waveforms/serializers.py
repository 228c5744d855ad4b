from datetime import datetime, timedelta
from typing import Any

from rest_framework import serializers

from locator.errors import InputError
from monitor.events.models import Event
from monitor.waveforms.models import EARLIEST, LATEST, Measurement, Segment

MAX_SECTION = timedelta(hours=6)
MAX_ANALYSIS = timedelta(minutes=10)
MAX_WINDOW = timedelta(hours=2)
AMPLITUDE_SCALES = ("ML", "mb", "Ms", "mb_DTV")
MOTIONS = ("counts", "velocity", "displacement", "wood-anderson")
MAX_ELEMENTS = 200
_DAY_S = 86_400


class TimeField(serializers.DateTimeField):
    """A UTC time, in any spelling that a file may use, within the years that records can have."""

    def to_internal_value(self, value: Any) -> datetime:
        from locator.formats import parse_time

        try:
            time = parse_time(str(value))
        except InputError as error:
            raise serializers.ValidationError(str(error)) from error
        if not EARLIEST <= time < LATEST:
            raise serializers.ValidationError(
                f"Give a time between the years {EARLIEST.year} and {LATEST.year}."
            )
        return time


def _number(low: float, high: float, **options: Any) -> serializers.FloatField:
    options = options if "default" in options else {"required": False} | options
    return serializers.FloatField(min_value=low, max_value=high, **options)


def _together(values: dict[str, Any], first: str, second: str, *, ordered: bool = True) -> None:
    if (first in values) != (second in values):
        raise serializers.ValidationError(f"Give both {first} and {second}, or neither.")
    if ordered and first in values and not values[first] < values[second]:
        raise serializers.ValidationError(f"{second} must be greater than {first}.")


class SegmentSerializer(serializers.ModelSerializer[Segment]):
    class Meta:
        model = Segment
        fields = ["network", "station", "location", "channel", "start", "end", "rate_hz"]


class MeasurementSerializer(serializers.ModelSerializer[Measurement]):
    class Meta:
        model = Measurement
        exclude = ["id", "event"]


class SourceSerializer(serializers.Serializer[Any]):
    time = TimeField(help_text="The origin time or, without a place, any time to count from.")
    latitude = _number(-90, 90)
    longitude = _number(-360, 360)
    depth_km = _number(-10, 800)
    event = serializers.IntegerField(
        required=False,
        min_value=0,
        max_value=10**18,
        help_text="Predict with this event's model and corrections.",
    )
    model = serializers.CharField(
        required=False,
        help_text="A standard model or a profile's. By default the event's, or else the place's.",
    )
    elements = serializers.BooleanField(default=False, help_text="Show arrays element by element.")
    stations = serializers.CharField(
        required=False, allow_blank=True, max_length=2000, help_text="Codes, with commas."
    )

    def validate_event(self, pk: int) -> Event:
        if event := Event.objects.filter(pk=pk).first():
            return event
        raise serializers.ValidationError(f"There is no event {pk}.")

    def validate_model(self, name: str) -> str:
        from monitor.waveforms.queries import models_by_name

        if name not in (names := models_by_name()):
            raise serializers.ValidationError(f"The models are {', '.join(names)}.")
        return name

    def validate(self, values: dict[str, Any]) -> dict[str, Any]:
        _together(values, "latitude", "longitude", ordered=False)
        return values


class ViewSerializer(SourceSerializer):
    align = serializers.ChoiceField(
        ["origin", "P", "S"], required=False, help_text="What seconds count from."
    )
    from_s = _number(-30 * _DAY_S, 30 * _DAY_S)
    to_s = _number(-30 * _DAY_S, 30 * _DAY_S)
    low_hz = _number(1e-3, 1e4)
    high_hz = _number(1e-3, 1e4)
    components = serializers.ChoiceField(["Z", "ZNE", "ZRT"], default="Z")
    points = serializers.IntegerField(
        min_value=10, max_value=4000, default=1200, help_text="The most per channel."
    )
    offset = serializers.IntegerField(min_value=0, max_value=10**6, default=0)
    limit = serializers.IntegerField(min_value=1, max_value=100, default=50, help_text="Stations.")

    def validate(self, values: dict[str, Any]) -> dict[str, Any]:
        _together(values, "from_s", "to_s")
        if "low_hz" in values and "high_hz" in values:
            _together(values, "low_hz", "high_hz")
        if values.get("to_s", 0) - values.get("from_s", 0) > MAX_SECTION.total_seconds():
            raise serializers.ValidationError(f"A section spans at most {MAX_SECTION.seconds // 3600} hours.")
        return super().validate(values)


class WindowSerializer(serializers.Serializer[Any]):
    network = serializers.CharField(max_length=64, default="", allow_blank=True)
    station = serializers.CharField(max_length=64)
    start = TimeField()
    end = TimeField()

    def validate(self, values: dict[str, Any]) -> dict[str, Any]:
        from monitor.waveforms.samples import Window

        _together(values, "start", "end")
        if values["end"] - values["start"] > MAX_WINDOW:
            raise serializers.ValidationError(f"A window spans at most {MAX_WINDOW.seconds // 3600} hours.")
        window = Window(**{name: values.pop(name) for name in ("network", "station", "start", "end")})
        return values | {"window": window}


class SamplesSerializer(WindowSerializer):
    instrument = serializers.CharField(
        max_length=300, required=False, help_text="A stream less its last letter."
    )
    motion = serializers.ChoiceField(MOTIONS, required=False)
    rotation = serializers.ChoiceField(["ZNE", "ZRT"], required=False)
    backazimuth = _number(0, 360, help_text="For ZRT.")


class AmplitudeSerializer(WindowSerializer):
    stream = serializers.CharField(max_length=300)
    scale = serializers.ChoiceField(AMPLITUDE_SCALES)


class BandSerializer(serializers.Serializer[Any]):
    low_hz = _number(1e-3, 1e4, help_text="By default the band suits the aperture.")
    high_hz = _number(1e-3, 1e4)

    def validate(self, values: dict[str, Any]) -> dict[str, Any]:
        _together(values, "low_hz", "high_hz")
        values["band_hz"] = (values.pop("low_hz"), values.pop("high_hz")) if "low_hz" in values else None
        return values


class AnalysisQuerySerializer(BandSerializer):
    start = TimeField(required=False)
    end = TimeField(required=False)
    around = TimeField(required=False, help_text="An onset, in place of start and end.")
    at = TimeField(required=False, help_text="Take the window that starts here, in place of the best.")
    window_s = _number(0.01, MAX_ANALYSIS.total_seconds())
    method = serializers.ChoiceField(["correlation", "fk"], default="correlation")

    def validate(self, values: dict[str, Any]) -> dict[str, Any]:
        _together(values, "start", "end")
        if "start" not in values and "around" not in values:
            raise serializers.ValidationError("Give start and end, or an onset to look around.")
        if "start" in values and values["end"] - values["start"] > MAX_ANALYSIS:
            raise serializers.ValidationError(
                f"An analysis spans at most {MAX_ANALYSIS.seconds // 60} minutes."
            )
        return super().validate(values)


class ElementSerializer(serializers.Serializer[Any]):
    east_km = _number(-1000, 1000, required=True)
    north_km = _number(-1000, 1000, required=True)


class LayoutSerializer(BandSerializer):
    elements = serializers.ListField(child=ElementSerializer(), min_length=3, max_length=MAX_ELEMENTS)
    velocity_km_s = _number(0.1, 1000, default=8.0, help_text="The wave's apparent velocity.")
    timing_error_s = _number(1e-6, 10, default=0.01, help_text="The standard error at one element.")


class ScanSerializer(serializers.Serializer[Any]):
    start = TimeField()
    end = TimeField()
    stations = serializers.ListField(
        child=serializers.CharField(max_length=32), max_length=1000, default=list
    )

    def validate(self, values: dict[str, Any]) -> dict[str, Any]:
        _together(values, "start", "end")
        return values
