"""Rules, the alerts that they raised, and each alert's deliveries."""

import secrets
import uuid

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils import timezone

from monitor.events.models import Event
from monitor.jobs.models import Job
from monitor.text import words


def _number(
    name: str, low: float, high: float, help_text: str = ""
) -> "models.FloatField[float | None, float | None]":
    validators = [MinValueValidator(low), MaxValueValidator(high)]
    return models.FloatField(name, null=True, blank=True, validators=validators, help_text=help_text)


def new_secret() -> str:
    return secrets.token_hex(24)


class Kind(models.TextChoices):
    EVENT = "event", "Event"
    SILENT = "silent", "Silent station"
    QUEUE = "queue", "Stalled queue"
    FEED = "feed", "Late feed"
    DISK = "disk", "Full disk"


class Rule(models.Model):
    name = models.CharField(max_length=100)
    kind = models.CharField(max_length=8, choices=Kind)
    enabled = models.BooleanField(default=True)
    example = models.BooleanField(default=False, editable=False)

    min_magnitude = _number("least magnitude", -3, 10, "Empty: any event, with a magnitude or without.")
    latitude = _number("latitude", -90, 90, "The centre of the region. Empty: anywhere.")
    longitude = _number("longitude", -180, 360)
    radius_km = _number("radius (km)", 0, 20_100)
    max_age_h = models.PositiveIntegerField(
        "greatest age (hours)",
        null=True,
        blank=True,
        default=24,
        validators=[MinValueValidator(1), MaxValueValidator(24 * 366)],
        help_text="Keeps an imported archive from raising alerts. Empty: events of any age.",
    )
    reviewed_only = models.BooleanField("only once reviewed", default=False)
    doubtful_too = models.BooleanField(
        "doubtful events too", default=False, help_text="Those whose picks may fit by chance."
    )

    stations = models.CharField(
        max_length=1000, blank=True, help_text="Codes or patterns, such as TXAR, GR.*. Empty: every station."
    )
    minutes = models.PositiveIntegerField(
        default=30,
        validators=[MinValueValidator(1), MaxValueValidator(3 * 24 * 60)],
        help_text="How long it must last.",
    )

    emails = models.CharField("e-mail to", max_length=1000, blank=True, help_text="Addresses, with commas.")
    webhook_url = models.CharField(
        "webhook", max_length=1000, blank=True, help_text="An address to POST JSON to."
    )
    secret = models.CharField(
        max_length=64, default=new_secret, editable=False, help_text="Signs the webhook."
    )

    class Meta:
        ordering = ["name", "id"]

    def __str__(self) -> str:
        return self.name

    def clean(self) -> None:
        if len({value is None for value in (self.latitude, self.longitude, self.radius_km)}) > 1:
            raise ValidationError("A region needs a latitude, a longitude and a radius.")

    @property
    def addresses(self) -> list[str]:
        return list(dict.fromkeys(words(self.emails)))

    @property
    def condition(self) -> str:
        if self.kind == Kind.SILENT:
            return f"{self.stations or 'Any station'} silent for {self.minutes} min"
        if self.kind == Kind.QUEUE:
            return f"No job started for {self.minutes} min while some wait"
        if self.kind == Kind.FEED:
            return f"A feed or the picking of its data is {self.minutes} min behind"
        if self.kind == Kind.DISK:
            return "The disk has under 1 GB, or under a week of waveforms, left"
        parts = ["A reviewed event" if self.reviewed_only else "An event"]
        if self.min_magnitude is not None:
            parts.append(f"of magnitude {self.min_magnitude:g} or more")
        if self.radius_km is not None:
            parts.append(f"within {self.radius_km:g} km of {self.latitude:g}, {self.longitude:g}")
        if self.doubtful_too and not self.reviewed_only:
            parts[-1] += ", even if doubtful"
        return " ".join(parts)


class Alert(models.Model):
    """A rule has one open alert a ``subject``. That of an event is never resolved, so never repeats."""

    rule = models.ForeignKey(Rule, models.SET_NULL, null=True, related_name="alerts")
    rule_name = models.CharField(max_length=100)
    kind = models.CharField(max_length=8, choices=Kind)
    subject = models.TextField()
    event = models.ForeignKey(Event, models.SET_NULL, null=True, blank=True, related_name="alerts")
    title = models.TextField()
    text = models.TextField(blank=True)
    path = models.TextField(blank=True, help_text="The page that tells more.")
    details = models.JSONField(default=dict, blank=True)
    raised_at = models.DateTimeField(default=timezone.now)
    resolved_at = models.DateTimeField(null=True, blank=True)
    acknowledged_at = models.DateTimeField(null=True, blank=True)
    acknowledged_by = models.TextField(blank=True)

    class Meta:
        ordering = ["-id"]
        constraints = [
            models.UniqueConstraint(
                fields=["rule", "subject"], condition=models.Q(resolved_at=None), name="alert_once"
            )
        ]
        indexes = [
            models.Index(
                fields=["id"], condition=models.Q(resolved_at=None, acknowledged_at=None), name="alert_new"
            )
        ]

    def __str__(self) -> str:
        return self.title


class Delivery(models.Model):
    """One alert to one address. Every attempt carries ``key``, by which a receiver can drop a repeat."""

    class Channel(models.TextChoices):
        EMAIL = "email", "e-mail"
        WEBHOOK = "webhook", "webhook"

    alert = models.ForeignKey(Alert, models.CASCADE, related_name="deliveries")
    channel = models.CharField(max_length=8, choices=Channel)
    address = models.TextField()
    key = models.UUIDField(default=uuid.uuid4)
    job = models.ForeignKey(Job, models.SET_NULL, null=True, related_name="+")
    sent_at = models.DateTimeField(null=True, blank=True)
    error = models.TextField(blank=True, help_text="Why the latest attempt failed.")

    class Meta:
        ordering = ["id"]
        verbose_name_plural = "deliveries"

    def __str__(self) -> str:
        return f"{self.get_channel_display()} of alert {self.alert_id}"

    @property
    def state(self) -> str:
        if self.sent_at:
            return "sent"
        if self.job and self.job.is_open:
            return "retrying" if self.error else "waiting"
        return "failed"
