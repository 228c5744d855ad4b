import fnmatch
import re
from datetime import datetime, timedelta
from functools import lru_cache
from urllib.parse import parse_qsl

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils import timezone

from locator.model import station_label
from monitor.jobs.models import FEED_AUTHOR
from monitor.text import words

SEEDLINK_PORT = 18000
_STREAM = re.compile(r"([\w?*]+)\.([\w?*]+)(?:\.([\w?*-]*)\.([\w?*]+))?", re.ASCII)
_SERVER = re.compile(r"(?:seedlink://)?(?:\[([0-9a-fA-F:.]+)\]|([\w.-]+))(?::(\d{1,5}))?/?", re.ASCII)
# The feed sets these itself, to follow the catalogue.
_OWN_PARAMETERS = {
    "start",
    "starttime",
    "end",
    "endtime",
    "updatedafter",
    "format",
    "nodata",
    "limit",
    "offset",
}


class Kind(models.TextChoices):
    EVENTS = "events", "FDSN events"
    STATIONS = "stations", "FDSN stations"
    WAVEFORMS = "waveforms", "FDSN waveforms"
    SEEDLINK = "seedlink", "SeedLink"


class Feed(models.Model):
    """A server that data is fetched from, and how far the fetching has come."""

    name = models.CharField(max_length=100, unique=True)
    kind = models.CharField(max_length=20, choices=Kind)
    address = models.CharField(
        max_length=500,
        help_text="An FDSN server's URL, or a SeedLink server's host:port.",
    )
    streams = models.TextField(
        blank=True,
        max_length=20_000,
        help_text="NET.STA or NET.STA.LOC.CHA, with * and ?; a space or a line apart.",
    )
    query = models.CharField(
        max_length=1000, blank=True, help_text="FDSN parameters, such as minmagnitude=4&maxlatitude=50."
    )
    token = models.CharField(
        max_length=500, blank=True, help_text="Sent as a bearer token, to a private server."
    )
    interval_minutes = models.PositiveIntegerField(
        "minutes between pulls", default=10, validators=[MinValueValidator(1), MaxValueValidator(525_600)]
    )
    lookback_hours = models.PositiveIntegerField(
        "hours back",
        default=24,
        validators=[MinValueValidator(1), MaxValueValidator(876_000)],
        help_text="The age of the oldest data to fetch.",
    )
    max_lag_minutes = models.PositiveIntegerField(
        "greatest lag (minutes)",
        default=5,
        validators=[MinValueValidator(1), MaxValueValidator(525_600)],
        help_text="Data that are later than this, beyond the time between pulls, count as lagging.",
    )
    fill_from = models.CharField(
        "fill gaps from",
        max_length=500,
        blank=True,
        help_text="An FDSN server's URL. Gaps in a SeedLink feed's data are fetched from it.",
    )
    enabled = models.BooleanField(default=True)

    changed_at = models.DateTimeField(default=timezone.now, editable=False)
    due_at = models.DateTimeField(default=timezone.now, editable=False)
    reached_at = models.DateTimeField(
        null=True, editable=False, help_text="When the server last answered well."
    )
    complete_until = models.DateTimeField(null=True, editable=False, help_text="The next fetch resumes here.")
    data_until = models.DateTimeField(
        null=True, editable=False, help_text="The median of its stations' newest samples."
    )
    sequences = models.JSONField(
        default=dict, editable=False, help_text="SeedLink's last packet, by station."
    )
    error = models.TextField(blank=True, editable=False)
    wait_until = models.DateTimeField(
        null=True, editable=False, help_text="The server wants no request before."
    )
    # One worker at a time listens to a SeedLink server, and keeps this lease while it does.
    holder = models.TextField(blank=True, editable=False)
    held_until = models.DateTimeField(default=timezone.now, editable=False)

    class Meta:
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name

    def clean(self) -> None:
        faults = {}
        if self.kind == Kind.SEEDLINK and self.address and not _is_server(self.address):
            faults["address"] = "Give a host, or host:port."
        if self.kind != Kind.SEEDLINK and re.search("[?#@]", self.address):
            faults["address"] = "Give the server's address alone, with no query, user or password."
        if self.fill_from and (self.kind != Kind.SEEDLINK or re.search("[?#@]", self.fill_from)):
            faults["fill_from"] = "A SeedLink feed may name an FDSN server, by its address alone."
        if wrong := [word for word in self._stream_words if not _STREAM.fullmatch(word)]:
            faults["streams"] = f"{wrong[0]} is neither NET.STA nor NET.STA.LOC.CHA."
        elif self.kind != Kind.EVENTS and not self._stream_words:
            faults["streams"] = "Name the stations or channels to fetch."
        if self.query and not re.fullmatch(r"\??\w+=[^&=]+(&\w+=[^&=]+)*", self.query):
            faults["query"] = "Write name=value, with & between parameters."
        elif own := _OWN_PARAMETERS.intersection(self.parameters):
            faults["query"] = f"The feed sets {', '.join(sorted(own))} itself."
        if not (self.token.isascii() and self.token.isprintable()):
            faults["token"] = "A token holds only plain letters, digits and signs."
        if faults:
            raise ValidationError(faults)

    @property
    def parameters(self) -> dict[str, str]:
        return dict(parse_qsl(self.query.removeprefix("?")))

    @property
    def patterns(self) -> list[tuple[str, str, str, str]]:
        """Network, station, location and channel; an empty location is ``--``."""
        return list(_patterns(self.streams))

    def wants(self, stream: str) -> bool:
        return _is_wanted(self.streams, stream)

    @property
    def source_name(self) -> str:
        """What the feed's imports are called."""
        return self.name.replace("/", " ")

    @property
    def author(self) -> str:
        return FEED_AUTHOR + self.name

    @property
    def has_waveforms(self) -> bool:
        return self.kind in (Kind.SEEDLINK, Kind.WAVEFORMS)

    @property
    def allowed_lag(self) -> timedelta:
        between = 0 if self.kind == Kind.SEEDLINK else self.interval_minutes
        return timedelta(minutes=self.max_lag_minutes + between)

    @property
    def lag_s(self) -> float | None:
        """The age of its typical station's newest sample, or of its last whole pull."""
        until = self.data_until if self.has_waveforms else self.complete_until
        return _age_s(until)

    @property
    def server(self) -> tuple[str, int]:
        """A SeedLink feed's host and port."""
        match = _SERVER.fullmatch(self.address)
        assert match, "clean() has checked the address"
        return match[1] or match[2], int(match[3] or SEEDLINK_PORT)

    @property
    def state(self) -> str:
        if not self.enabled:
            return "off"
        if self.error:
            return "failing"
        listening = self.kind != Kind.SEEDLINK or self.held_until > timezone.now()
        if not (self.reached_at and listening):
            return "waiting"
        if self.lag_s is None:
            return "empty"
        return "lagging" if self.lag_s > self.allowed_lag.total_seconds() else "working"

    @property
    def trouble(self) -> str:
        """Why a feed that is switched on is not working."""
        return {
            "failing": self.error,
            "waiting": "no worker has taken it up",
            "empty": "the server answers, but has sent no data",
            "lagging": f"its data are {(self.lag_s or 0) / 60:,.0f} minutes late",
        }.get(self.state, "")

    @property
    def _stream_words(self) -> list[str]:
        return words(self.streams)


class Reception(models.Model):
    """One station of one feed. Without ``newest`` it was asked for and has sent nothing."""

    feed = models.ForeignKey(Feed, models.CASCADE, related_name="receptions")
    network = models.TextField()
    station = models.TextField()
    newest = models.DateTimeField(null=True, help_text="The end of its newest sample.")
    note = models.TextField(blank=True, help_text="Why the server refuses it.")

    class Meta:
        ordering = ["network", "station"]
        constraints = [models.UniqueConstraint(fields=["feed", "network", "station"], name="one_reception")]

    def __str__(self) -> str:
        return station_label(self.network, self.station)

    @property
    def lag_s(self) -> float | None:
        return _age_s(self.newest)

    @property
    def is_late(self) -> bool:
        return self.lag_s is None or self.lag_s > self.feed.allowed_lag.total_seconds()


class SetAside(models.Model):
    """Something that a feed could not take, and how often it has come."""

    class What(models.TextChoices):
        RECORDS = "records"
        EVENT = "event"
        REQUEST = "request"

    feed = models.ForeignKey(Feed, models.CASCADE, related_name="set_aside")
    what = models.CharField(max_length=10, choices=What)
    label = models.TextField()
    cause = models.TextField()
    content = models.BinaryField(default=b"")
    count = models.PositiveBigIntegerField(default=0)
    last_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["-last_at"]

    def __str__(self) -> str:
        return f"{self.label}: {self.cause}"


class Gap(models.Model):
    """A gap that has been asked for, so that one which stays is asked for less and less often."""

    feed = models.ForeignKey(Feed, models.CASCADE, related_name="gaps")
    stream = models.TextField()
    start = models.DateTimeField()
    end = models.DateTimeField()
    attempts = models.PositiveSmallIntegerField(default=0)
    due_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return f"{self.stream} from {self.start:%Y-%m-%d %H:%M:%S}"


def _age_s(time: datetime | None) -> float | None:
    return max((timezone.now() - time).total_seconds(), 0.0) if time else None


@lru_cache(maxsize=64)
def _patterns(streams: str) -> tuple[tuple[str, str, str, str], ...]:
    parts = ([*word.upper().split("."), "*", "*"] for word in words(streams))
    return tuple((part[0], part[1], part[2] or "--", part[3]) for part in parts)


@lru_cache(maxsize=16_384)
def _is_wanted(streams: str, stream: str) -> bool:
    codes = stream.split(".")
    return any(
        all(
            fnmatch.fnmatchcase(code, wanted.strip("-")) or (not code and not wanted.strip("?"))
            for code, wanted in zip(codes, pattern, strict=True)
        )
        for pattern in _patterns(streams)
    )


def _is_server(address: str) -> bool:
    match = _SERVER.fullmatch(address)
    return bool(match and 0 < int(match[3] or SEEDLINK_PORT) < 2**16)
