"""What calibrations learn from, and their versions."""

from functools import lru_cache
from typing import Any

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.urls import reverse
from django.utils import timezone

from locator.calibration import Calibration, read_calibration
from locator.calibration.references import MAX_GAP, MIN_STATIONS
from monitor.events.models import Event, Immutable, Origin


def _number(**options: Any) -> "models.FloatField[float | None, float | None]":
    return models.FloatField(null=True, blank=True, **options)


class Policy(models.Model):
    """Which events are references without being marked one by one. There is at most one row."""

    min_stations = models.PositiveSmallIntegerField(
        "fewest stations", default=MIN_STATIONS, validators=[MinValueValidator(1), MaxValueValidator(1000)]
    )
    max_gap = models.FloatField(
        "largest azimuthal gap (°)",
        default=MAX_GAP,
        validators=[MinValueValidator(0), MaxValueValidator(360)],
    )
    agencies = models.JSONField(
        default=list, blank=True, help_text="Authors whose imported origins are trusted, the best first."
    )

    def __str__(self) -> str:
        return f"{self.min_stations} stations, a gap of {self.max_gap:g}°, agencies {self.agencies}"

    @classmethod
    def current(cls) -> "Policy":
        return cls.objects.first() or cls()


class Mark(models.Model):
    """A scientist's word on one event, which overrules the policy: its true origin, or none to trust."""

    event = models.OneToOneField(Event, models.CASCADE, primary_key=True, related_name="calibration_mark")
    origin = models.ForeignKey(
        Origin,
        models.CASCADE,
        null=True,
        blank=True,
        related_name="+",
        help_text="Null leaves the event out.",
    )
    time_known = models.BooleanField(default=True, help_text="False where only the place is known.")
    accuracy_km = models.FloatField(default=0, help_text="The epicentre is right within this, at 90%.")
    author = models.TextField(blank=True)

    def __str__(self) -> str:
        return f"event {self.event_id} {'is' if self.origin_id else 'is not'} a reference"


class ReadingTable(models.Model):
    """An imported file of array readings."""

    name = models.TextField()
    digest = models.CharField(max_length=64, unique=True, help_text="A hash of its readings.")
    count = models.PositiveIntegerField()
    example = models.BooleanField(default=False)
    author = models.TextField(blank=True)
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return self.name


class TableReading(models.Model):
    """The fields are those of :class:`locator.model.ArrayReading`."""

    table = models.ForeignKey(ReadingTable, models.CASCADE, related_name="readings")
    array = models.TextField()
    predicted_backazimuth = models.FloatField()
    backazimuth = _number()
    predicted_slowness_s_deg = _number()
    slowness_s_deg = _number()
    count = models.PositiveBigIntegerField(default=1)
    phase = models.TextField(blank=True)
    time = models.DateTimeField(null=True, blank=True)
    event = models.TextField(blank=True)

    def __str__(self) -> str:
        return f"{self.array} from {self.predicted_backazimuth:.0f}°"


class Version(Immutable):
    """One calibration. Origins and magnitudes record its number."""

    imported = models.BooleanField(
        default=False, help_text="It came from a file; otherwise it was learnt here."
    )
    example = models.BooleanField(default=False, help_text="It was learnt from the examples alone.")
    source = models.TextField(blank=True)
    base = models.ForeignKey(
        "self",
        models.SET_NULL,
        null=True,
        blank=True,
        related_name="+",
        help_text="The version whose corrections it keeps where it has none of its own.",
    )
    inputs = models.CharField(max_length=64, db_index=True, help_text="A hash of what it was made from.")
    model = models.TextField(blank=True, help_text="The travel-time model that its time terms belong to.")
    event_count = models.PositiveIntegerField(default=0)
    reading_count = models.PositiveIntegerField(default=0)
    array_count = models.PositiveIntegerField(default=0)
    time_term_count = models.PositiveIntegerField(default=0)
    magnitude_term_count = models.PositiveIntegerField(default=0)
    step_count = models.PositiveIntegerField(default=0)
    error_left = _number(help_text="The mean residual on unseen events, as a share of the raw one.")
    rival = models.ForeignKey(
        "self",
        models.SET_NULL,
        null=True,
        blank=True,
        related_name="+",
        help_text="What was active before it.",
    )
    rival_error_left = _number(help_text="The rival's score on the same readings; 1 where there was none.")
    network = models.JSONField(
        null=True,
        blank=True,
        help_text="If it was learnt from picks alone: its profile, and the model that it began with.",
    )
    verdicts = models.JSONField(default=list, help_text="The score of each kind against the rival's.")
    parts = models.JSONField(
        default=dict, help_text="If it is put together from other versions, the number of each kind's."
    )
    author = models.TextField(blank=True)
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"version {self.pk}"

    def get_absolute_url(self) -> str:
        return reverse("calibration:version", args=[self.pk])

    @property
    def foundation(self) -> "Version | None":
        """What a version that is learnt after this one keeps where the references teach nothing."""
        return self if self.imported or self.network else self.base

    def source_of(self, part: str) -> int | None:
        """The version in which this one's corrections of a kind were learnt or imported, if it has any."""
        if self.parts:
            return self.parts.get(part)
        return self.pk if self.calibration.has(part) else None

    @property
    def calibration(self) -> Calibration:
        return _parsed(self.pk, self.created_at)


class Document(Immutable):
    """A version's corrections as exported JSON, apart so that lists do not read them."""

    version = models.OneToOneField(Version, models.CASCADE, primary_key=True, related_name="document")
    text = models.TextField()

    def __str__(self) -> str:
        return f"the corrections of version {self.version_id}"


@lru_cache(maxsize=4)
def _parsed(version_id: int, created_at: object) -> Calibration:
    """The time is part of the key because a restored site may use a number again."""
    return read_calibration(Document.objects.get(pk=version_id).text.encode(), name=f"version {version_id}")


class Residual(models.Model):
    """A training reading before and after: the fields of :class:`locator.calibration.Residual`."""

    version = models.ForeignKey(Version, models.CASCADE, related_name="residuals", db_index=False)
    kind = models.CharField(max_length=16)
    station = models.TextField()
    phase = models.TextField(blank=True)
    event = models.TextField(blank=True)
    catalogue_event_id = models.BigIntegerField(
        null=True, blank=True, help_text="Null for a table's reading."
    )
    time = models.DateTimeField(null=True, blank=True)
    backazimuth = _number()
    distance_deg = _number()
    slowness_s_deg = _number()
    raw = models.FloatField()
    corrected = models.FloatField(help_text="By a calibration that was learnt without this event.")
    raw_slowness_s_deg = _number()
    corrected_slowness_s_deg = _number()
    stale = models.BooleanField(default=False, help_text="It lies before a step, and was not trained on.")

    class Meta:
        ordering = ["id"]
        indexes = [models.Index(fields=["version", "kind", "station"], name="residual_station")]

    def __str__(self) -> str:
        return f"{self.station} {self.phase} in {self.event}"


class Activation(Immutable):
    """The log of which version is in force; the latest entry holds. A null version is no calibration."""

    version = models.ForeignKey(Version, models.CASCADE, null=True, blank=True, related_name="activations")
    previous = models.ForeignKey(
        "self", models.SET_NULL, null=True, blank=True, related_name="+", help_text="Where a roll-back leads."
    )
    held = models.BooleanField(default=False, help_text="No better version replaces it unasked.")
    held_parts = models.JSONField(
        default=list, help_text="The kinds of correction that are held by themselves."
    )
    reason = models.TextField()
    author = models.TextField(blank=True)
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.reason
