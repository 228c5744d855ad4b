from typing import TYPE_CHECKING

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models.functions import Lower
from django.utils import timezone

from monitor.events.models import Event, Immutable, Origin
from monitor.jobs.models import Job

if TYPE_CHECKING:
    from locator.source import Relation


def _between(low: float, high: float) -> list[MinValueValidator | MaxValueValidator]:
    return [MinValueValidator(low), MaxValueValidator(high)]


class Method(models.TextChoices):
    DEPTH = "depth", "Depth"
    CODA = "coda", "Coda and yield"
    SCREENING = "screening", "Screening"


class Analysis(Immutable):
    """One run of one method. ``result`` is what its command prints; ``curves`` adds what the figures need."""

    event = models.ForeignKey(Event, models.CASCADE, related_name="analyses")
    origin = models.ForeignKey(Origin, models.SET_NULL, null=True, related_name="+")
    method = models.CharField(max_length=16, choices=Method)
    settings = models.JSONField(
        help_text="All that it was run with, the site's relation and the model included."
    )
    result = models.JSONField()
    curves = models.JSONField()
    author = models.TextField(blank=True)
    job = models.OneToOneField(Job, models.SET_NULL, null=True, related_name="+")
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["-id"]
        verbose_name_plural = "analyses"

    def __str__(self) -> str:
        return f"{self.get_method_display()} of event {self.event_id}"


class SiteRelation(models.Model):
    """A magnitude–yield relation that is fitted to a site's shots of known yield."""

    name = models.CharField(max_length=100)
    shots = models.JSONField(help_text="Pairs of mb and yield in kt.")
    t_star_s = models.FloatField("t* (s)", default=0.15, validators=_between(0, 2))
    medium = models.CharField(
        max_length=16, choices=[("granite", "granite"), ("tuff", "tuff")], default="granite"
    )
    author = models.TextField(blank=True, editable=False)

    class Meta:
        ordering = ["name"]
        constraints = [
            models.UniqueConstraint(
                Lower("name"), name="relation_name", violation_error_message="Another relation has this name."
            )
        ]

    def __str__(self) -> str:
        return self.name

    def fit(self) -> "Relation":
        from locator.source import fit_relation

        return fit_relation(self.name, self.shots, t_star_s=self.t_star_s, medium=self.medium)


class KnownSite(models.Model):
    class Kind(models.TextChoices):
        MINE = "mine"
        QUARRY = "quarry"
        TEST_SITE = "test site"
        OTHER = "site", "Other"

    name = models.CharField(max_length=100)
    kind = models.CharField(max_length=16, choices=Kind, default=Kind.MINE)
    latitude = models.FloatField(validators=_between(-90, 90))
    longitude = models.FloatField(validators=_between(-180, 180))
    radius_km = models.FloatField("radius (km)", default=5.0, validators=_between(0, 999))

    class Meta:
        ordering = ["name", "id"]

    def __str__(self) -> str:
        return self.name
