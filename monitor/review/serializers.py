"""What the workbench's routes take and give."""

from datetime import datetime
from typing import Any

from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers
from rest_framework.serializers import Serializer

from locator import model
from locator.errors import InputError
from locator.formats import parse_time
from locator.formats.typed import MAX_SLOWNESS_S_DEG
from locator.location.classical import first_motion_backazimuths
from locator.model import MAX_DEPTH_KM, MIN_DEPTH_KM
from monitor.bulk import MAX_ID
from monitor.events import choices
from monitor.events.models import ReviewStatus
from monitor.profiles.queries import model_choices, model_named
from monitor.review import batch
from monitor.review.trial import Place, Trial

MAX_PICKS = 20_000
MAX_TYPED_CHARACTERS = 1_000_000
YEARS = range(1000, 3000)


def _number(low: float, high: float, **options: Any) -> serializers.FloatField:
    return serializers.FloatField(min_value=low, max_value=high, required=False, allow_null=True, **options)


def _text(length: int, **options: Any) -> serializers.CharField:
    return serializers.CharField(max_length=length, required=False, allow_blank=True, **options)


def _id(**options: Any) -> serializers.IntegerField:
    return serializers.IntegerField(min_value=1, max_value=MAX_ID, **options)


class StrictSerializer(Serializer[Any]):
    """Refuses a field that it does not know, which would otherwise be a change silently lost."""

    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, dict) and (unknown := sorted(set(data) - set(self.fields))):
            raise serializers.ValidationError({name: ["There is no such field."] for name in unknown})
        return super().to_internal_value(data)


@extend_schema_field(OpenApiTypes.DATETIME)
class OnsetField(serializers.DateTimeField):
    def to_internal_value(self, value: Any) -> datetime:
        try:
            time = parse_time(str(value))
        except InputError as error:
            raise serializers.ValidationError(error.cause) from error
        if time.year not in YEARS:
            raise serializers.ValidationError(f"The year {time.year} must be a typing error.")
        return time


class FirstMotionSerializer(StrictSerializer):
    """The ground's first motion in P, in any one unit."""

    east = serializers.FloatField()
    north = serializers.FloatField()
    up = serializers.FloatField()

    def validate_up(self, up: float) -> float:
        if not up:
            raise serializers.ValidationError(
                "Without its sign, the direction cannot be told from its opposite."
            )
        return up


class PickEditSerializer(StrictSerializer):
    station = serializers.CharField(max_length=64, required=False)
    network = _text(64)
    location = _text(64)
    channel = _text(64)
    phase = _text(32)
    time = OnsetField(required=False, allow_null=True)
    uncertainty_s = _number(1e-6, 3600)
    backazimuth = _number(0, 360)
    backazimuth_uncertainty = _number(1e-6, 180)
    slowness_s_deg = _number(0, MAX_SLOWNESS_S_DEG)
    slowness_uncertainty_s_deg = _number(1e-6, MAX_SLOWNESS_S_DEG)
    amplitude_nm = _number(0, 1e12)
    period_s = _number(0, 1e4)
    amplitude_scale = _text(16)
    polarity = serializers.ChoiceField(
        ["positive", "negative", "undecidable"], required=False, allow_blank=True
    )
    onset = serializers.ChoiceField(
        ["impulsive", "emergent", "questionable"], required=False, allow_blank=True
    )
    use_time = serializers.BooleanField(required=False)
    differences_only = serializers.BooleanField(required=False)
    use_backazimuth = serializers.BooleanField(required=False)
    use_slowness = serializers.BooleanField(required=False)
    use_amplitude = serializers.BooleanField(required=False)
    use_polarity = serializers.BooleanField(required=False)
    use_duration = serializers.BooleanField(required=False)
    duration_s = _number(1e-3, 86400, help_text="From the P onset to the end of the coda.")
    phase_fixed = serializers.BooleanField(required=False)
    first_motion = FirstMotionSerializer(required=False, help_text="Sets the back-azimuth.")

    def validate(self, values: dict[str, Any]) -> dict[str, Any]:
        if motion := values.pop("first_motion", None):
            (values["backazimuth"],) = first_motion_backazimuths(**motion)
        return values


class NewPickSerializer(PickEditSerializer):
    station = serializers.CharField(max_length=64)

    def validate(self, values: dict[str, Any]) -> Any:
        values = super().validate(values)
        if all(values.get(name) is None for name in ("time", "backazimuth", "amplitude_nm")):
            raise serializers.ValidationError("A pick needs a time, a back-azimuth or an amplitude.")
        return model.Pick(**values)


class PlaceSerializer(StrictSerializer):
    latitude = serializers.FloatField(min_value=-90, max_value=90)
    longitude = serializers.FloatField(min_value=-180, max_value=180)
    depth_km = serializers.FloatField(required=False, allow_null=True, help_text="For a held epicentre.")

    def validate(self, values: dict[str, Any]) -> Place:
        return Place(**values)


class EpicentreSerializer(StrictSerializer):
    latitude = serializers.FloatField(min_value=-90, max_value=90)
    longitude = serializers.FloatField(min_value=-180, max_value=180)

    def validate(self, values: dict[str, Any]) -> list[float]:
        return [values["latitude"], values["longitude"]]


class TrialSerializer(StrictSerializer):
    """Changes to an event. With none, it is located again as it is."""

    add = serializers.ListField(child=NewPickSerializer(), required=False, max_length=MAX_PICKS)
    edit = serializers.DictField(child=PickEditSerializer(), required=False, help_text="By pick id.")
    remove = serializers.ListField(child=_id(), required=False, max_length=MAX_PICKS)
    model = serializers.CharField(
        required=False, help_text="By default, the last that an analyst chose, or the profile's."
    )
    depth_km = _number(
        MIN_DEPTH_KM, MAX_DEPTH_KM, help_text="Null frees the depth. By default, as in the stored solution."
    )
    seismicity_prior = serializers.BooleanField(
        required=False, help_text="Let known seismicity rank the solutions."
    )
    near = PlaceSerializer(required=False, allow_null=True, help_text="Take the solution nearest to this.")
    epicentre = PlaceSerializer(
        required=False, allow_null=True, help_text="Hold the whole hypocentre here, for this trial alone."
    )
    hold_epicentre = EpicentreSerializer(
        required=False,
        allow_null=True,
        help_text="Hold the epicentre, and solve for a free depth. Null frees it. By default, as stored.",
    )

    def validate_edit(self, edits: dict[str, Any]) -> dict[int, Any]:
        if wrong := [key for key in edits if not (key.isascii() and key.isdigit() and len(key) < 20)]:
            raise serializers.ValidationError(f"{wrong[0]!r} is no pick id.")
        return {int(key): values for key, values in edits.items()}

    def validate_model(self, name: str) -> str:
        try:
            model_named(name)
        except InputError as error:
            raise serializers.ValidationError(f"Choose one of {', '.join(model_choices())}.") from error
        return name

    def validate(self, values: dict[str, Any]) -> Trial:
        options = {name: values.pop(name) for name in choices.NAMES if name in values}
        if "hold_epicentre" in values:
            options["epicentre"] = values.pop("hold_epicentre")
        return Trial(**values, options=options)


class RevisionSerializer(StrictSerializer):
    revision = _id(
        help_text="The event's revision as you saw it. If it has changed since, the answer is 409."
    )


class CommitSerializer(RevisionSerializer):
    trial = TrialSerializer(required=False, allow_null=True, help_text="Without one, the origin stays.")
    review_status = serializers.ChoiceField(ReviewStatus.choices, source="status")
    type = _text(100, source="event_type")
    comment = _text(10_000)


class PreferOriginSerializer(RevisionSerializer):
    origin = _id(source="origin_id")


class PreferMagnitudeSerializer(RevisionSerializer):
    magnitude = _id(source="magnitude_id", allow_null=True, help_text="Null leaves it to the usual rule.")


class MergeSerializer(RevisionSerializer):
    other = _id(source="other_id", help_text="The event that is taken in, and ceases to exist.")


class SplitSerializer(RevisionSerializer):
    picks = serializers.ListField(child=_id(), source="pick_ids", min_length=1, max_length=MAX_PICKS)


class EntrySerializer(StrictSerializer):
    readings = serializers.CharField(source="text", max_length=MAX_TYPED_CHARACTERS, trim_whitespace=False)
    description = _text(500)


class StartSerializer(StrictSerializer):
    add = serializers.ListField(child=NewPickSerializer(), default=list, max_length=MAX_PICKS)
    picks = serializers.ListField(
        child=_id(), source="pick_ids", default=list, max_length=MAX_PICKS, help_text="Unassociated ones."
    )


class CurveSerializer(StrictSerializer):
    keys = serializers.ListField(child=serializers.CharField(max_length=32), min_length=2, max_length=2)
    trial = TrialSerializer(required=False, allow_null=True, help_text="Without one, as it is stored.")


class RevisionSeenSerializer(RevisionSerializer):
    id = _id()


class BatchSerializer(StrictSerializer):
    events = serializers.ListField(child=RevisionSeenSerializer(), max_length=batch.MAX_EVENTS)
    action = serializers.ChoiceField(batch.ACTIONS)
    type = _text(100, source="event_type")


class BatchDoneSerializer(Serializer[Any]):
    changed = serializers.ListField(child=serializers.IntegerField())
    passed_over = serializers.ListField(child=serializers.IntegerField(), help_text="Gone, or changed since.")


def _objects(help_text: str) -> serializers.ListField:
    return serializers.ListField(child=serializers.DictField(), help_text=help_text)


class SheetSerializer(Serializer[Any]):
    """One solution of an event. A pick's key is its id as text, or new-0, new-1, … if a trial adds it."""

    status = serializers.CharField()
    message = serializers.CharField()
    warnings = serializers.ListField(child=serializers.CharField())
    doubt = serializers.CharField(required=False)
    disagreements = serializers.ListField(child=serializers.CharField(), required=False)
    options = serializers.DictField(
        help_text="The model, the depth and epicentre if they are held, and the prior."
    )
    origin = serializers.DictField(allow_null=True)
    solutions = _objects("Every place that fits, with its probability and 90% region.")
    chosen = serializers.IntegerField(allow_null=True, help_text="Which of the solutions the origin is.")
    conflicts = _objects("The keys of picks that no source explains together, and why.")
    deciders = _objects("Stations that would tell the solutions apart, with the time of P under each.")
    arrivals = _objects("One for each pick: its key, the pick, its station's place and its residuals.")
    magnitudes = _objects("The preferred first, each with its station magnitudes.")
    curves = serializers.DictField(help_text="GeoJSON: δt curves, circles, rays and their crossings.")
    travel_times = serializers.DictField()
    wadati = serializers.DictField()


class RecordSerializer(Serializer[Any]):
    event = serializers.DictField()
    sheet = SheetSerializer()
    origins = _objects("Newest first, each with its distance from the preferred one.")
    magnitudes = _objects("Of every origin.")
    changes = _objects("Who changed the event, when and how; newest first.")
    neighbours = _objects("The events nearest in time.")


class RevisionOfSerializer(Serializer[Any]):
    id = serializers.IntegerField()
    revision = serializers.IntegerField()
    updated_at = serializers.DateTimeField()
