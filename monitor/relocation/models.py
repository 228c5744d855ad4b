"""A relocation, and the move of each of its events. The tables keep the names that stored sites have."""

from typing import Any

from django.db import models
from django.urls import reverse
from django.utils import timezone

from monitor.events.models import Event, Origin
from monitor.jobs.models import Job


class Relocation(models.Model):
    """New origins for many events. Nothing changes until it is committed."""

    cause = models.CharField(max_length=32, help_text="Such as calibration, station or profile.")
    title = models.TextField(help_text="What has changed, in a few words.")
    arguments = models.JSONField(default=dict, blank=True, help_text="What its cause needs to know.")
    version = models.ForeignKey(
        "calibration.Version", models.CASCADE, null=True, blank=True, related_name="relocations"
    )
    filter = models.TextField(blank=True, help_text="The event list's query string that chose the events.")
    author = models.TextField(blank=True)
    created_at = models.DateTimeField(default=timezone.now)
    job = models.ForeignKey(Job, models.SET_NULL, null=True, blank=True, related_name="+")
    committed_by = models.TextField(blank=True)
    committed_at = models.DateTimeField(null=True, blank=True)
    replace_reviewed = models.BooleanField(default=False)
    max_shift_km = models.FloatField(
        null=True, blank=True, help_text="Events that would move farther are left where they are."
    )

    class Meta:
        db_table = "calibration_relocation"
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"relocation {self.pk}"

    def get_absolute_url(self) -> str:
        return reverse("relocation:detail", args=[self.pk])


class Outcome(models.TextChoices):
    WAITING = "waiting"
    PREVIEWED = "previewed"
    UNCHANGED = "unchanged", "left out: up to date"
    NO_SOLUTION = "no_solution", "no solution"
    MOVED = "moved"
    ADDED = "added", "added beside the preferred origin"
    TOO_FAR = "too_far", "skipped: it would move too far"
    CHANGED = "changed", "skipped: changed since the preview"


class Move(models.Model):
    """Where one event of a relocation stands, and where it would go."""

    relocation = models.ForeignKey(Relocation, models.CASCADE, related_name="moves")
    event = models.ForeignKey(Event, models.CASCADE, related_name="+")
    outcome = models.CharField(max_length=16, choices=Outcome, default=Outcome.WAITING)
    message = models.TextField(blank=True)
    inputs = models.CharField(max_length=64, blank=True, help_text="A hash of picks, stations and options.")
    old_origin = models.ForeignKey(Origin, models.SET_NULL, null=True, blank=True, related_name="+")
    latitude = models.FloatField(null=True, blank=True)
    longitude = models.FloatField(null=True, blank=True)
    depth_km = models.FloatField(null=True, blank=True)
    model = models.TextField(blank=True)
    rms_s = models.FloatField(null=True, blank=True)
    area_km2 = models.FloatField(null=True, blank=True)
    shift_km = models.FloatField(null=True, blank=True)
    found = models.JSONField(null=True, blank=True, help_text="Its place, where events are solved together.")

    class Meta:
        db_table = "calibration_move"
        ordering = [models.F("shift_km").desc(nulls_last=True), "id"]

    def __str__(self) -> str:
        return f"event {self.event_id} in relocation {self.relocation_id}"

    @property
    def relative(self) -> dict[str, Any] | None:
        """Its cluster, and its 90% errors against the rest of that."""
        errors: dict[str, Any] | None = (self.found or {}).get("relative")
        return errors
