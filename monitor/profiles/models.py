"""The site's settings. A site that has chosen nothing has no rows here."""

from django.core.validators import RegexValidator
from django.db import models
from django.urls import reverse
from django.utils import timezone

from locator import profile as science
from locator.model import LayeredModel
from locator.profile.plain import MAX_NAME_LENGTH, layers_from_json, profile_from_json
from monitor.immutable import Immutable

# The author of the default profile's versions that come from the environment's variables.
ENVIRONMENT = "the environment"


class Site(models.Model):
    """There is at most one row."""

    name = models.CharField(max_length=60, blank=True, help_text="Shown on every page.")
    agency = models.CharField(
        "agency code",
        max_length=16,
        blank=True,
        validators=[RegexValidator(r"^[A-Za-z0-9_-]*\Z", "Use letters, digits, - and _.")],
        help_text="Written in every export. Nordic holds three characters, ISF nine.",
    )
    home = models.JSONField(
        null=True, blank=True, help_text="South, west, north and east of the map's first view, in degrees."
    )

    def __str__(self) -> str:
        return self.name or "Seisloci"


class VelocityModel(Immutable):
    """Flat layers. A profile holds a copy of its model, so that its versions stay whole."""

    name = models.CharField(max_length=MAX_NAME_LENGTH, unique=True)
    key = models.CharField(max_length=64, help_text="A hash of the layers.")
    layers = models.JSONField()
    author = models.TextField(blank=True)
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("settings:model", args=[self.pk])

    @property
    def value(self) -> LayeredModel:
        return layers_from_json(self.layers)


class MantleModel(Immutable):
    """A 3-D model's file. Profiles know it by its name, so it never changes and is never removed."""

    name = models.CharField(max_length=MAX_NAME_LENGTH, unique=True)
    key = models.CharField(max_length=64, unique=True, help_text="A hash of the grid.")
    description = models.TextField()
    content = models.BinaryField()
    author = models.TextField(blank=True)
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name


class Profile(models.Model):
    """A line of versions. Without a current one, a regional profile is retired, and the default follows
    the environment."""

    is_default = models.BooleanField(default=False)
    current = models.ForeignKey("ProfileVersion", models.PROTECT, null=True, blank=True, related_name="+")

    class Meta:
        ordering = ["-is_default", "id"]
        constraints = [
            models.UniqueConstraint(
                fields=["is_default"], condition=models.Q(is_default=True), name="one_default_profile"
            )
        ]

    def __str__(self) -> str:
        latest = self.current or (None if self.is_default else self.versions.first())
        return latest.name if latest else "Default"

    def get_absolute_url(self) -> str:
        return reverse("settings:default") if self.is_default else reverse("settings:profile", args=[self.pk])


class ProfileVersion(Immutable):
    profile = models.ForeignKey(Profile, models.PROTECT, related_name="versions")
    number = models.PositiveIntegerField()
    content = models.JSONField(help_text="The profile, as its file holds it.")
    digest = models.CharField(max_length=64, db_index=True, help_text="A hash of the content and its model.")
    author = models.TextField(blank=True)
    note = models.TextField(blank=True)
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["-number"]
        constraints = [models.UniqueConstraint(fields=["profile", "number"], name="profile_version_number")]

    def __str__(self) -> str:
        return f"{self.name}, version {self.number}"

    @property
    def name(self) -> str:
        return str(self.content["name"])

    @property
    def value(self) -> science.Profile:
        return profile_from_json(self.content)
