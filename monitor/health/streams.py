"""What health reads from the waveform archive."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime
from typing import TYPE_CHECKING

from django.db.models import Max

from locator.errors import InputError
from monitor.waveforms.models import Segment

if TYPE_CHECKING:
    from locator.waveforms import Record


@dataclass(frozen=True, slots=True)
class Channel:
    network: str
    station: str
    location: str
    code: str
    rate_hz: float
    spans: list[tuple[datetime, datetime]]

    @property
    def tolerance_s(self) -> float:
        """A break of under half a sample is a clock's jitter, as it is for the archive."""
        return 0.5 / self.rate_hz


def any_between(start: datetime, end: datetime) -> bool:
    return Segment.objects.overlapping(start, end).exists()


def last_samples(code: str | None = None) -> dict[tuple[str, str], datetime]:
    """The end of each station's newest data, by network and code."""
    segments = Segment.objects.filter(station=code.upper()) if code else Segment.objects.all()
    rows = segments.order_by().values_list("station", "network").annotate(last=Max("end"))
    return {(network, station): last for station, network, last in rows}


def vertical_channels(start: datetime, end: datetime, code: str | None = None) -> list[Channel]:
    """One channel a station, a vertical if it has one."""
    from locator.health.instrument import channel_rank

    segments = Segment.objects.overlapping(start, end)
    rows = (segments.filter(station=code.upper()) if code else segments).order_by("location", "channel")
    stations: dict[tuple[str, str], dict[tuple[str, str], Channel]] = defaultdict(dict)
    columns = ("network", "station", "location", "channel", "rate_hz", "start", "end")
    for network, station, location, name, rate_hz, first, last in rows.values_list(*columns).iterator():
        channel = Channel(network, station, location, name, rate_hz, [])
        stations[network, station].setdefault((location, name), channel).spans.append((first, last))
    return [
        max(channels.values(), key=lambda c: channel_rank(c.code, c.rate_hz))
        for channels in stations.values()
    ]


def read(channel: Channel, start: datetime, end: datetime) -> "Record":
    """With its sensor; raises :class:`InputError` where that or the samples cannot be had."""
    from locator.waveforms import from_traces
    from monitor.waveforms import archive, queries

    stream = ".".join((channel.network, channel.station, channel.location, channel.code))
    records, faults = queries.with_sensors(from_traces(archive.fetch([stream], start, end)))
    if not records:
        raise InputError(faults[0].reason if faults else "its file cannot be read")
    return records[0]
