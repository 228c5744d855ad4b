"""The catalogue's tables. Their fields carry the names, units and meanings of :mod:`locator.model`."""

from typing import Any

from django.db import models
from django.urls import reverse
from django.utils import timezone

from monitor.immutable import Immutable

# The author of all that workers do unasked.
AUTOMATIC_AUTHOR = "seisloci"


class ReviewStatus(models.TextChoices):
    AUTOMATIC = "automatic"
    CONFIRMED = "confirmed"
    FINAL = "final"
    REJECTED = "rejected"


class LocationStatus(models.TextChoices):
    PENDING = "pending"
    LOCATED = "located"
    AMBIGUOUS = "ambiguous"
    INCONSISTENT = "inconsistent"
    UNDERDETERMINED = "underdetermined"
    REPORTED = "reported"  # it came without picks, so there is nothing to locate
    FAILED = "failed"


def _number(**options: Any) -> "models.FloatField[float | None, float | None]":
    return models.FloatField(null=True, blank=True, **options)


class Event(models.Model):
    public_id = models.TextField(
        blank=True, db_index=True, help_text="Its name in the file that it came from."
    )
    type = models.TextField(blank=True)
    description = models.TextField(blank=True)
    comments = models.JSONField(default=list, blank=True)
    example = models.BooleanField(default=False)
    synthetic = models.BooleanField(default=False)

    preferred_origin = models.ForeignKey(
        "Origin", models.SET_NULL, null=True, blank=True, related_name="preferred_by"
    )
    preferred_magnitude = models.ForeignKey(
        "Magnitude", models.SET_NULL, null=True, blank=True, related_name="preferred_by"
    )
    preferred_mechanism = models.ForeignKey(
        "FocalMechanism", models.SET_NULL, null=True, blank=True, related_name="preferred_by"
    )
    magnitude_chosen = models.BooleanField(
        default=False, help_text="An analyst chose the preferred magnitude."
    )
    location = models.ForeignKey(
        "Location",
        models.SET_NULL,
        null=True,
        blank=True,
        related_name="current_for",
        help_text="The run of the locator that the status describes.",
    )
    status = models.CharField(max_length=16, choices=LocationStatus, default=LocationStatus.PENDING)
    message = models.TextField(blank=True)
    disagreements = models.JSONField(
        default=dict, blank=True, help_text="Where our epicentre or magnitude is far from the reported one."
    )
    doubt = models.TextField(blank=True, help_text="Why it may not be real. A review or a report ends that.")

    review_status = models.CharField(max_length=16, choices=ReviewStatus, default=ReviewStatus.AUTOMATIC)
    reviewed_by = models.TextField(blank=True)
    reviewed_at = models.DateTimeField(null=True, blank=True)
    revision = models.PositiveIntegerField(default=1, help_text="Rises with every logged change.")
    created_at = models.DateTimeField(default=timezone.now)
    updated_at = models.DateTimeField(default=timezone.now, db_index=True)

    # Copies from the preferred origin and magnitude, so that a list reads one table.
    time = models.DateTimeField(null=True, blank=True, help_text="Without an origin, that of the first pick.")
    latitude = _number()
    longitude = _number()
    depth_km = _number()
    region = models.TextField(blank=True, help_text="The Flinn–Engdahl region.")
    place = models.TextField(
        blank=True, default="", help_text="Such as 12 km SW of Koblenz; else the region."
    )
    rms_s = _number()
    gap = _number()
    station_count = models.PositiveIntegerField(null=True, blank=True)
    pick_count = models.PositiveIntegerField(default=0)
    magnitude = _number()
    magnitude_type = models.TextField(blank=True)
    doubtful = models.BooleanField(default=False, help_text="Whether it has a doubt.")
    attention = models.PositiveSmallIntegerField(
        default=0, help_text="Its rank in the review queue, highest first; 0 when it needs no look."
    )

    class Meta:
        ordering = ["-time", "-id"]
        indexes = [
            models.Index(fields=["time", "id"], name="event_time"),
            models.Index(fields=["magnitude", "time"], name="event_magnitude"),
            models.Index(fields=["latitude", "longitude"], name="event_place"),
            models.Index(fields=["attention", "-doubtful", "time", "id"], name="event_queue"),
            models.Index(fields=["status", "time"], name="event_status"),
            models.Index(fields=["review_status", "time"], name="event_review"),
            models.Index(fields=["id"], condition=models.Q(example=True), name="event_example"),
        ]

    def __str__(self) -> str:
        return self.public_id or f"event {self.pk}"

    def get_absolute_url(self) -> str:
        return reverse("event", args=[self.pk])

    @property
    def is_reviewed(self) -> bool:
        return self.review_status != ReviewStatus.AUTOMATIC

    @property
    def is_edited_by_hand(self) -> bool:
        """Whether a person has changed it, other than by an import."""
        return self.changes.exclude(action="import").exclude(author=AUTOMATIC_AUTHOR).exists()

    @property
    def reported_origin(self) -> "Origin | None":
        """The one that the latest report preferred."""
        return self.origins.filter(reported=True, rejected=False).order_by("-prime", "-pk").first()

    def flag(self, what: str, sentence: str) -> None:
        """Note a disagreement with the reporter on the ``epicentre`` or ``magnitude``, or that it ended."""
        others = {name: text for name, text in self.disagreements.items() if name != what}
        self.disagreements = others | ({what: sentence} if sentence else {})


class Report(models.Model):
    """One account of an event that was imported. It is what makes a second import add nothing."""

    event = models.ForeignKey(Event, models.CASCADE, related_name="reports")
    fingerprint = models.CharField(max_length=64, unique=True, help_text="A hash of all that it said.")
    public_id = models.TextField(blank=True, db_index=True)
    source = models.TextField(blank=True, help_text="The file or service that it came from.")
    batch = models.CharField(max_length=64, help_text="Reports of one batch are never taken for one event.")
    type = models.TextField(null=True, blank=True, help_text="The type that it gave, if that was noted.")
    made_at = models.DateTimeField(null=True, blank=True, help_text="When its agency made it, if it says.")
    taken_at = models.DateTimeField(null=True, blank=True, help_text="When it last became its id's latest.")

    def __str__(self) -> str:
        return f"{self.public_id} in {self.source}"


# The picks that some scale of magnitude may use.
GIVES_MAGNITUDE = models.Q(amplitude_nm__isnull=False) | models.Q(duration_s__isnull=False)


class Pick(models.Model):
    """What was observed never changes: an edit is a new pick, and the old one stays for its origins.

    Only the switches and the event change in place. A pick without an event is loose, awaiting association.
    """

    event = models.ForeignKey(
        Event, models.CASCADE, null=True, blank=True, related_name="picks", db_index=False
    )
    removed = models.BooleanField(default=False)
    replaces_id = models.BigIntegerField(
        null=True, blank=True, help_text="The pick of which this is an edit."
    )

    station = models.TextField()
    network = models.TextField(blank=True)
    location = models.TextField(blank=True)
    channel = models.TextField(blank=True)
    phase = models.TextField(blank=True)
    time = models.DateTimeField(null=True, blank=True)
    uncertainty_s = _number()
    backazimuth = _number()
    backazimuth_uncertainty = _number()
    slowness_s_deg = _number()
    slowness_uncertainty_s_deg = _number()
    amplitude_nm = _number()
    period_s = _number()
    amplitude_scale = models.TextField(blank=True)
    polarity = models.TextField(blank=True)
    onset = models.TextField(blank=True)
    author = models.TextField(blank=True)
    automatic = models.BooleanField(default=False)
    public_id = models.TextField(blank=True)
    probability = _number()
    method = models.TextField(blank=True)
    duration_s = _number()
    amplitude_value = _number()
    amplitude_unit = models.TextField(blank=True)
    amplitude_kind = models.TextField(blank=True)
    created_at = models.DateTimeField(default=timezone.now)

    use_time = models.BooleanField(default=True)
    use_backazimuth = models.BooleanField(default=True)
    use_slowness = models.BooleanField(default=True)
    phase_fixed = models.BooleanField(default=False)
    use_amplitude = models.BooleanField(default=True)
    use_polarity = models.BooleanField(default=True)
    use_duration = models.BooleanField(default=True)
    differences_only = models.BooleanField(default=False)

    class Meta:
        indexes = [
            models.Index(fields=["event", "time"], name="pick_event"),
            models.Index(fields=["station", "time"], name="pick_station"),
        ]

    def __str__(self) -> str:
        return f"{self.station} {self.phase}".strip()


class Profiled(Immutable):
    profile_version = models.ForeignKey(
        "profiles.ProfileVersion",
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        db_index=False,
        help_text="The version of the profile that it was computed with.",
    )

    class Meta:
        abstract = True


def _choices() -> "models.JSONField[Any, Any]":
    return models.JSONField(default=dict, blank=True, help_text="Where an analyst overruled the profile.")


class Location(Profiled):
    """One run of the locator, with every solution that it found. There may be none."""

    event = models.ForeignKey(Event, models.CASCADE, related_name="locations")
    status = models.CharField(max_length=16, choices=LocationStatus)
    message = models.TextField(blank=True)
    solutions = models.JSONField(default=list, help_text="Most probable first, each with its 90% region.")
    warnings = models.JSONField(default=list)
    conflicts = models.JSONField(default=list, help_text="Each has pick_ids and a message.")
    deciders = models.JSONField(default=list, help_text="Each has a station and its times, one per solution.")
    curves = models.JSONField(default=list, help_text="GeoJSON features, where the picks give only a curve.")
    notes = models.JSONField(default=dict, help_text="By pick id, why it is suspect or was not used.")
    options = models.JSONField(default=dict)
    choices = _choices()
    inputs = models.CharField(max_length=64, blank=True, help_text="A hash of picks, stations and options.")
    author = models.TextField()
    created_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return f"location {self.pk}: {self.status}"


class Origin(Profiled):
    """One hypocentre: an agency's, or one solution of a run of the locator."""

    event = models.ForeignKey(Event, models.CASCADE, related_name="origins")
    reported = models.BooleanField(default=False, help_text="It was imported, not computed here.")
    prime = models.BooleanField(default=False, help_text="The file that it came from preferred it.")
    rejected = models.BooleanField(default=False, help_text="Its author rejected it.")
    location = models.ForeignKey(Location, models.CASCADE, null=True, blank=True, related_name="origins")
    solution_index = models.PositiveSmallIntegerField(null=True, blank=True)

    time = models.DateTimeField()
    latitude = models.FloatField()
    longitude = models.FloatField()
    depth_km = _number()
    depth_fixed = models.BooleanField(default=False)
    depth_resolved = models.BooleanField(null=True, blank=True)
    depth_uncertainty_km = _number()
    depth_confidence = _number()
    time_uncertainty_s = _number()
    major_km = _number()
    minor_km = _number()
    major_azimuth = _number()
    ellipse_confidence = _number()
    probability = _number()
    area_km2 = _number()
    rms_s = _number()
    gap = _number()
    secondary_gap = _number()
    station_count = models.PositiveIntegerField(null=True, blank=True)

    author = models.TextField(blank=True)
    agency = models.TextField(blank=True, help_text="Of a reported origin. The site's own have its code.")
    method = models.TextField(blank=True)
    model = models.TextField(blank=True)
    calibration = models.TextField(blank=True, help_text="The version of the calibration that was applied.")
    choices = _choices()
    public_id = models.TextField(blank=True)
    created_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return f"origin {self.pk} by {self.author or 'an unnamed author'}"

    @property
    def depth_interval_km(self) -> list[float] | None:
        """For 90%, if the locator found this origin's depth. It need not be even about the depth."""
        if self.location is None or self.solution_index is None or self.depth_fixed:
            return None
        interval_km: list[float] | None = self.location.solutions[self.solution_index].get(
            "depth_interval_km"
        )
        return interval_km


class Arrival(Immutable):
    origin = models.ForeignKey(Origin, models.CASCADE, related_name="arrivals")
    pick = models.ForeignKey(Pick, models.RESTRICT, related_name="arrivals")
    phase = models.TextField(blank=True)
    distance_deg = _number()
    azimuth = _number()
    travel_time_s = _number()
    residual_s = _number()
    sigma_s = _number()
    correction_s = _number()
    calibration_s = _number()
    predicted_backazimuth = _number()
    predicted_slowness_s_deg = _number()
    backazimuth_residual = _number()
    slowness_residual_s_deg = _number()
    takeoff_angle = _number()
    time_used = models.BooleanField(default=False)
    backazimuth_used = models.BooleanField(default=False)
    slowness_used = models.BooleanField(default=False)
    suspect = models.BooleanField(default=False)
    note = models.TextField(blank=True)

    def __str__(self) -> str:
        return f"pick {self.pick_id} as {self.phase}"

    @property
    def used(self) -> bool:
        return self.time_used or self.backazimuth_used or self.slowness_used


class Magnitude(Profiled):
    event = models.ForeignKey(Event, models.CASCADE, related_name="magnitudes")
    origin = models.ForeignKey(Origin, models.CASCADE, null=True, blank=True, related_name="magnitudes")
    reported = models.BooleanField(default=False)
    prime = models.BooleanField(default=False, help_text="The file that it came from preferred it.")
    rejected = models.BooleanField(default=False, help_text="Its author rejected it.")
    superseded = models.BooleanField(default=False, help_text="Its origin has been sized again since.")
    type = models.TextField(blank=True)
    value = models.FloatField()
    uncertainty = _number()
    station_count = models.PositiveIntegerField(null=True, blank=True)
    author = models.TextField(blank=True)
    agency = models.TextField(blank=True, help_text="Of a reported magnitude. The site's own have its code.")
    calibration = models.TextField(blank=True)
    public_id = models.TextField(blank=True)
    created_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return f"{self.type} {self.value:.1f}"


class StationMagnitude(Immutable):
    magnitude = models.ForeignKey(Magnitude, models.CASCADE, related_name="station_magnitudes")
    pick = models.ForeignKey(Pick, models.RESTRICT, related_name="station_magnitudes")
    value = _number()
    correction = models.FloatField(default=0.0)
    used = models.BooleanField(default=True)
    reason = models.TextField(blank=True)

    def __str__(self) -> str:
        return f"pick {self.pick_id} in magnitude {self.magnitude_id}"


class FocalMechanism(Profiled):
    """An agency's double couple, or one family of those that fit the first motions."""

    event = models.ForeignKey(Event, models.CASCADE, related_name="mechanisms")
    origin = models.ForeignKey(Origin, models.SET_NULL, null=True, blank=True, related_name="mechanisms")
    reported = models.BooleanField(default=False)
    prime = models.BooleanField(default=False, help_text="Its file, or its solution, puts it first.")
    superseded = models.BooleanField(default=False, help_text="The first motions have been solved since.")
    strike = models.FloatField()
    dip = models.FloatField()
    rake = models.FloatField()
    uncertainty_deg = _number()
    quality = models.TextField(blank=True)
    polarity_count = models.PositiveIntegerField(null=True, blank=True)
    misfit = _number()
    distribution_ratio = _number()
    gap = _number()
    method = models.TextField(blank=True)
    author = models.TextField(blank=True)
    agency = models.TextField(blank=True, help_text="Of a reported mechanism. The site's own have its code.")
    public_id = models.TextField(blank=True)
    created_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return f"{self.strike:.0f}/{self.dip:.0f}/{self.rake:.0f}"


class MissingStation(models.Model):
    """A station that an event was located without, because it could not be found."""

    event = models.ForeignKey(Event, models.CASCADE, related_name="missing_stations")
    code = models.TextField(db_index=True, help_text="In upper case.")

    def __str__(self) -> str:
        return self.code


class Change(Immutable):
    """Who changed an event, when and how."""

    event = models.ForeignKey(Event, models.CASCADE, related_name="changes")
    revision = models.PositiveIntegerField(help_text="The event's revision after it.")
    time = models.DateTimeField(default=timezone.now)
    author = models.TextField()
    action = models.CharField(max_length=32)
    summary = models.TextField()
    details = models.JSONField(default=dict, blank=True)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.summary
