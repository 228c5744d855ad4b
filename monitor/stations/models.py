"""Stations as they are stored. Write through :mod:`monitor.stations.services`, which keeps the history."""

from django.db import models
from django.db.models.functions import Upper
from django.urls import reverse
from django.utils import timezone

from locator.model import station_label

MAX_CODE_LENGTH = 32
MAX_SEED_CODE_LENGTH = 8  # of channels and locations
MAX_NAME_LENGTH = 255


class Fragment(models.Model):
    """One StationXML element as it came in, less its child stations or channels.

    Fragments never change and are found by their digest, so the history can refer to a response
    without holding a copy of it.
    """

    digest = models.CharField(max_length=64, primary_key=True)
    xml = models.TextField()

    def __str__(self) -> str:
        return self.digest


def _fragment_field() -> "models.ForeignKey[Fragment | None, Fragment | None]":
    return models.ForeignKey(Fragment, models.PROTECT, null=True, editable=False, related_name="+")


class Revision(models.Model):
    """Who changed what, and when. ``before`` is null for an addition and ``after`` for a deletion."""

    class Kind(models.TextChoices):
        STATION = "station"
        NETWORK = "network"
        ARRAY = "array"
        IMPORT = "import"

    kind = models.CharField(max_length=8, choices=Kind)
    object_id = models.BigIntegerField(null=True)
    label = models.CharField(max_length=MAX_NAME_LENGTH)
    time = models.DateTimeField(default=timezone.now)
    author = models.CharField(max_length=150, blank=True)
    comment = models.TextField(blank=True)
    changes = models.JSONField(default=list)
    part_of = models.ForeignKey("self", models.CASCADE, null=True, related_name="parts")  # an import
    moved = models.BooleanField(default=False)
    before = models.JSONField(null=True)
    after = models.JSONField(null=True)

    class Meta:
        ordering = ["-id"]
        indexes = [models.Index(fields=["kind", "object_id"])]

    def __str__(self) -> str:
        return f"{self.label}, {self.time:%Y-%m-%d %H:%M}"

    def get_absolute_url(self) -> str:
        return reverse("stations:revision", args=[self.pk])


class Network(models.Model):
    """A network. The one with an empty code holds the stations that were listed without any."""

    code = models.CharField(max_length=MAX_CODE_LENGTH, blank=True)
    description = models.TextField(blank=True)
    start = models.DateTimeField(null=True, blank=True)
    end = models.DateTimeField(null=True, blank=True)
    fragment = _fragment_field()

    class Meta:
        ordering = ["code"]
        constraints = [models.UniqueConstraint(Upper("code"), name="network_code_unique")]

    def __str__(self) -> str:
        return self.code or "(no network)"


class Station(models.Model):
    """A station code in a network. Name and position repeat the latest epoch's, for lists and maps."""

    network = models.ForeignKey(Network, models.PROTECT, related_name="stations")
    code = models.CharField(max_length=MAX_CODE_LENGTH, db_index=True)
    name = models.CharField(max_length=MAX_NAME_LENGTH, blank=True, editable=False)
    latitude = models.FloatField(default=0.0, editable=False)
    longitude = models.FloatField(default=0.0, editable=False)
    elevation_m = models.FloatField(default=0.0, editable=False)
    start = models.DateTimeField(null=True, editable=False)
    end = models.DateTimeField(null=True, editable=False)
    example = models.BooleanField(default=False, editable=False)
    imported = models.ForeignKey(Revision, models.SET_NULL, null=True, editable=False, related_name="+")

    class Meta:
        ordering = ["code", "id"]
        constraints = [models.UniqueConstraint(Upper("code"), "network", name="station_code_unique")]
        indexes = [models.Index(fields=["latitude", "longitude"])]

    def __str__(self) -> str:
        return self.label

    def get_absolute_url(self) -> str:
        return reverse("stations:detail", args=[self.pk])

    @property
    def label(self) -> str:
        return station_label(self.network.code, self.code)

    @property
    def full_label(self) -> str:
        """A label that names this station alone: ``.STA`` where it has no network."""
        return f"{self.network.code}.{self.code}"


class Epoch(models.Model):
    """Where a station stood from ``start`` until just before ``end``; either may be open."""

    station = models.ForeignKey(Station, models.CASCADE, related_name="epochs")
    name = models.CharField("site name", max_length=MAX_NAME_LENGTH, blank=True)
    start = models.DateTimeField(null=True, blank=True)
    end = models.DateTimeField(null=True, blank=True)
    latitude = models.FloatField()
    longitude = models.FloatField()
    elevation_m = models.FloatField("elevation (m)", default=0.0)
    fragment = _fragment_field()
    # Temporary networks reuse their codes: this is the network that the epoch came in under.
    network_fragment = _fragment_field()

    class Meta:
        ordering = [models.F("start").asc(nulls_first=True), "id"]

    def __str__(self) -> str:
        return f"{self.station} from {self.start:%Y-%m-%d}" if self.start else str(self.station)


class Channel(models.Model):
    """One epoch of a channel. Its response is in its fragment; ``sensitivity`` repeats the overall gain."""

    epoch = models.ForeignKey(Epoch, models.CASCADE, related_name="channels")
    location = models.CharField(max_length=MAX_SEED_CODE_LENGTH, blank=True)
    code = models.CharField(max_length=MAX_SEED_CODE_LENGTH)
    start = models.DateTimeField(null=True, blank=True)
    end = models.DateTimeField(null=True, blank=True)
    latitude = models.FloatField()
    longitude = models.FloatField()
    elevation_m = models.FloatField("elevation (m)", default=0.0)
    depth_m = models.FloatField("depth (m)", default=0.0)
    azimuth = models.FloatField(null=True, blank=True)
    dip = models.FloatField(null=True, blank=True)
    sample_rate_hz = models.FloatField("sample rate (Hz)", null=True, blank=True)
    sensor = models.CharField(max_length=MAX_NAME_LENGTH, blank=True)
    sensitivity = models.FloatField(null=True, editable=False)
    sensitivity_frequency_hz = models.FloatField(null=True, editable=False)
    sensitivity_unit = models.CharField(max_length=MAX_NAME_LENGTH, blank=True, editable=False)
    stage_count = models.PositiveSmallIntegerField(default=0, editable=False)
    fragment = _fragment_field()

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"{self.location}.{self.code}" if self.location else self.code


class Array(models.Model):
    """Stations that are processed together. Its picks carry the code of ``station``, its middle."""

    station = models.OneToOneField(Station, models.PROTECT, related_name="array")
    name = models.CharField(max_length=MAX_NAME_LENGTH, blank=True)
    elements = models.ManyToManyField(Station, related_name="arrays", blank=True)

    class Meta:
        ordering = ["station__code", "id"]

    def __str__(self) -> str:
        return self.code

    def get_absolute_url(self) -> str:
        return reverse("stations:array", args=[self.pk])

    @property
    def code(self) -> str:
        return self.station.code
