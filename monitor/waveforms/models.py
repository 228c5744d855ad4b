"""The index of the waveform files. Samples stay on disk; write through :mod:`monitor.waveforms.archive`."""

from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Self

from django.conf import settings
from django.db import models
from django.utils import timezone

from locator.model import station_label
from monitor.events.models import Event, Pick

# No segment is longer, which lets a search by time look at a bounded stretch of an index.
MAX_SEGMENT = timedelta(days=1, minutes=1)
# The times that a record can have.
EARLIEST, LATEST = datetime(1800, 1, 1, tzinfo=UTC), datetime(2200, 1, 1, tzinfo=UTC)
# What names a stream, in the order of ``NET.STA.LOC.CHA``.
CODES = ("network", "station", "location", "channel")


def root() -> Path:
    """Where the site's own day files lie."""
    return Path(settings.WAVEFORM_DIR or Path(settings.DATA_DIR) / "waveforms")


class Folder(models.Model):
    """An archive that is indexed where it lies. It is only ever read."""

    path = models.TextField(unique=True)
    indexed_at = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return self.path


class File(models.Model):
    """A file as it was when last indexed. Without a folder it is one of the site's own day files."""

    folder = models.ForeignKey(Folder, models.CASCADE, null=True, related_name="files")
    path = models.TextField(db_index=True, help_text="Relative to its folder.")
    size = models.BigIntegerField(default=0)
    modified_ns = models.BigIntegerField(default=0)
    kept_size = models.BigIntegerField(
        null=True, help_text="Its size once it was cut down to events' windows."
    )

    def __str__(self) -> str:
        return self.path


class SegmentQuerySet(models.QuerySet["Segment"]):
    def overlapping(self, start: datetime, end: datetime) -> Self:
        earliest = max(start, EARLIEST) - MAX_SEGMENT
        return self.filter(start__gt=earliest, start__lt=end, end__gt=start)

    def of_stream(self, stream: str) -> Self:
        network, station, location, channel = stream.upper().split(".")
        return self.filter(network=network, station=station, location=location, channel=channel)


class Segment(models.Model):
    """Unbroken samples of one stream in one file, from ``start`` until one sample after the last.

    Codes are in upper case. A stretch that runs on into another file or day is several segments that meet.
    """

    file = models.ForeignKey(File, models.CASCADE, related_name="segments")
    network = models.TextField(blank=True)
    station = models.TextField()
    location = models.TextField(blank=True)
    channel = models.TextField(blank=True)
    start = models.DateTimeField(db_index=True)
    end = models.DateTimeField()
    rate_hz = models.FloatField()

    objects = SegmentQuerySet.as_manager()

    class Meta:
        indexes = [
            models.Index(fields=["station", "start"], name="segment_station_start"),
            models.Index(
                fields=["station", "network", "location", "channel", "end"], name="segment_stream_end"
            ),
        ]

    def __str__(self) -> str:
        return f"{self.stream} from {self.start:%Y-%m-%d %H:%M:%S}"

    @property
    def stream(self) -> str:
        return f"{self.network}.{self.station}.{self.location}.{self.channel}"

    @property
    def sample_count(self) -> int:
        return round((self.end - self.start).total_seconds() * self.rate_hz)


class Unscanned(models.Model):
    """A stretch of a station's data that the detector has yet to see.

    A row is written with its data and shortened with its picks, so a scan resumes wherever it stopped.
    """

    network = models.TextField(blank=True)
    station = models.TextField(db_index=True)
    start = models.DateTimeField()
    end = models.DateTimeField()
    begun = models.BooleanField(default=False, help_text="Its later part has been scanned and struck off.")
    streamed = models.BooleanField(default=False, help_text="It came live, and its scan can wait a little.")
    fresh = models.BooleanField(default=False, help_text="It has yet to get its quick look.")
    created_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return f"{station_label(self.network, self.station)} from {self.start:%Y-%m-%d %H:%M:%S}"


class Withdrawal(models.Model):
    """A removed pick that its picker took back. Unlike one that a person removed, it may be picked again."""

    pick = models.OneToOneField(Pick, models.CASCADE, primary_key=True, related_name="withdrawal")

    def __str__(self) -> str:
        return f"pick {self.pk}"


class SecondPass(models.Model):
    """The records from ``start`` to ``end`` have been searched for the phases that an event lacks."""

    event = models.OneToOneField(Event, models.CASCADE, primary_key=True, related_name="second_pass")
    basis = models.TextField(blank=True, help_text="A hash of the picks that the search started from.")
    start = models.DateTimeField()
    end = models.DateTimeField(db_index=True)
    stale = models.BooleanField(default=False, help_text="More data have come since.")

    def __str__(self) -> str:
        return f"second pass of event {self.pk}"


class Measurement(models.Model):
    """What a job made of one station's records of an event. The readings themselves are picks."""

    event = models.ForeignKey(Event, models.CASCADE, related_name="measurements")
    network = models.TextField(blank=True)
    station = models.TextField()
    distance_deg = models.FloatField()
    method = models.TextField(
        blank=True, help_text="How the direction was found: correlation or polarisation."
    )
    backazimuth = models.FloatField(null=True)
    backazimuth_uncertainty = models.FloatField(null=True)
    slowness_s_deg = models.FloatField(null=True)
    incidence = models.FloatField(null=True, help_text="Apparent, in degrees from the vertical.")
    amplitudes = models.JSONField(
        default=list, help_text="Each has scale, channel, amplitude_nm and period_s."
    )
    notes = models.JSONField(default=list, help_text="Why something could not be measured.")
    waits_until = models.DateTimeField(null=True, help_text="More can be measured once data reach this time.")
    measured_at = models.DateTimeField(auto_now=True)

    class Meta:
        ordering = ["distance_deg", "id"]
        constraints = [
            models.UniqueConstraint(fields=["event", "network", "station"], name="one_measurement")
        ]

    def __str__(self) -> str:
        return f"{self.station} in event {self.event_id}"

    @property
    def is_blank(self) -> bool:
        """The station was passed over: it had no pick, or no data."""
        return not (self.method or self.amplitudes or self.notes)
