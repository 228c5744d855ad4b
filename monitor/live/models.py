import re
from urllib.parse import parse_qsl

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils import timezone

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
    enabled = models.BooleanField(default=True)

    due_at = models.DateTimeField(default=timezone.now, editable=False)
    reached_at = models.DateTimeField(
        null=True, editable=False, help_text="When the server last answered well."
    )
    complete_until = models.DateTimeField(null=True, editable=False, help_text="The next fetch resumes here.")
    sequences = models.JSONField(
        default=dict, editable=False, help_text="SeedLink's last packet, by station."
    )
    error = models.TextField(blank=True, editable=False)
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
        parts = ([*word.upper().split("."), "*", "*"] for word in self._stream_words)
        return [(part[0], part[1], part[2] or "--", part[3]) for part in parts]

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
        return "working" if self.reached_at and listening else "waiting"

    @property
    def _stream_words(self) -> list[str]:
        return self.streams.replace(",", " ").split()


class Stretch(models.Model):
    """Ten minutes, from ``start``, in which loose picks have come that have not been looked at."""

    start = models.DateTimeField(db_index=True)

    def __str__(self) -> str:
        return f"picks from {self.start:%Y-%m-%d %H:%M}"


def _is_server(address: str) -> bool:
    match = _SERVER.fullmatch(address)
    return bool(match and 0 < int(match[3] or SEEDLINK_PORT) < 2**16)
