"""A station with all its epochs and channels as one frozen value: the unit of checks, writes and history."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass, field, replace
from datetime import UTC, datetime
from typing import Any, TypeVar

from locator.geodesy import distance_km
from locator.model import station_label
from locator.times import format_time

EARLIEST = datetime.min.replace(tzinfo=UTC)
LATEST = datetime.max.replace(tzinfo=UTC)
# A sensor this close to its station's position stands at the same site, and follows a correction of it.
SAME_SITE_DEG = 0.01


@dataclass(frozen=True, slots=True, kw_only=True)
class Placement:
    """A position that holds from ``start`` until just before ``end``. ``fragment_id`` is a digest."""

    latitude: float
    longitude: float
    elevation_m: float = 0.0
    start: datetime | None = None
    end: datetime | None = None
    fragment_id: str | None = None
    id: int | None = field(default=None, compare=False)

    @property
    def since(self) -> datetime:
        return self.start or EARLIEST

    @property
    def until(self) -> datetime:
        return self.end or LATEST

    @property
    def position(self) -> tuple[float, float, float]:
        return self.latitude, self.longitude, self.elevation_m

    @property
    def span(self) -> str:
        start, end = spell_time(self.start), spell_time(self.end)
        if start and end:
            return f"from {start} to {end}"
        return f"from {start}" if start else f"until {end}" if end else "without dates"

    def distance_km(self, other: "Placement") -> float:
        return distance_km(self, other)


@dataclass(frozen=True, slots=True, kw_only=True)
class ChannelRecord(Placement):
    code: str
    location: str = ""
    depth_m: float = 0.0
    azimuth: float | None = None
    dip: float | None = None
    sample_rate_hz: float | None = None
    sensor: str = ""
    sensitivity: float | None = None
    sensitivity_frequency_hz: float | None = None
    sensitivity_unit: str = ""
    stage_count: int = 0

    @property
    def label(self) -> str:
        return f"{self.location}.{self.code}" if self.location else self.code

    @property
    def key(self) -> tuple[str, str, datetime]:
        return self.location, self.code, self.since

    @property
    def detail(self) -> int:
        """How much of the response is known: nothing, the overall gain, or every stage."""
        return 2 if self.stage_count else int(self.sensitivity is not None)


@dataclass(frozen=True, slots=True, kw_only=True)
class EpochRecord(Placement):
    name: str = ""
    network_fragment_id: str | None = None
    channels: tuple[ChannelRecord, ...] = ()

    def edited(self, **values: Any) -> "EpochRecord":
        """This epoch with other values. Its channels follow a corrected position, unless they are given."""
        epoch = replace(self, **values)
        if "channels" in values or epoch.position == self.position:
            return epoch
        return replace(epoch, channels=tuple(self._carried(channel, epoch) for channel in self.channels))

    def new_channel(self, **values: Any) -> ChannelRecord:
        """A channel that has this epoch's position and dates, but for the values given."""
        inherited = {
            name: getattr(self, name) for name in ("latitude", "longitude", "elevation_m", "start", "end")
        }
        return replace(ChannelRecord(code="", **inherited), **values)

    def continued_as(self, following: "EpochRecord") -> tuple["EpochRecord", "EpochRecord"]:
        """This epoch ended when ``following`` starts, and that one with the channels that were running."""
        time = following.since
        before = [replace(c, end=min(c.until, time)) for c in self.channels if c.since < time]
        after = [
            replace(self._carried(c, following), start=max(c.since, time), id=None)
            for c in self.channels
            if c.until > time
        ]
        return replace(self, end=time, channels=tuple(before)), replace(following, channels=tuple(after))

    def _carried(self, channel: ChannelRecord, to: Placement) -> ChannelRecord:
        offsets = [own - site for own, site in zip(channel.position, self.position, strict=True)]
        if max(abs(offsets[0]), abs(offsets[1])) > SAME_SITE_DEG:
            return channel
        latitude, longitude, elevation_m = (
            round(site + offset, 9) if offset else site
            for site, offset in zip(to.position, offsets, strict=True)
        )
        return replace(channel, latitude=latitude, longitude=longitude, elevation_m=elevation_m)


@dataclass(frozen=True, slots=True, kw_only=True)
class StationRecord:
    code: str
    network: str = ""
    epochs: tuple[EpochRecord, ...] = ()

    @property
    def label(self) -> str:
        return station_label(self.network, self.code)

    @property
    def key(self) -> tuple[str, str]:
        return self.network.upper(), self.code.upper()

    def with_epochs(self, epochs: Iterable[EpochRecord]) -> "StationRecord":
        return replace(self, epochs=tuple(sorted(epochs, key=lambda epoch: epoch.since)))

    def epoch_at(self, time: datetime) -> EpochRecord | None:
        return next((epoch for epoch in self.epochs if epoch.since <= time < epoch.until), None)

    def to_json(self) -> dict[str, Any]:
        return asdict(self, dict_factory=_with_times_as_text)

    @classmethod
    def from_json(cls, document: dict[str, Any]) -> "StationRecord":
        epochs = []
        for epoch in document["epochs"]:
            channels = tuple(ChannelRecord(**_with_times_read(channel)) for channel in epoch["channels"])
            epochs.append(replace(EpochRecord(**_with_times_read(epoch)), channels=channels))
        return cls(network=document["network"], code=document["code"], epochs=tuple(epochs))


Placed = TypeVar("Placed", bound=Placement)


def wrapped(place: Placed) -> Placed:
    """A longitude counted from 0 to 360, brought west of Greenwich. Any other is left for the checks."""
    return (
        replace(place, longitude=round(place.longitude - 360.0, 10))
        if 180 < place.longitude <= 360
        else place
    )


def spell_time(time: datetime | None) -> str:
    """A time as a person would write it: the date alone for midnight, and nothing for an open end."""
    if time is None:
        return ""
    return (
        format_time(time).removesuffix("Z").removesuffix(".000").replace("T", " ").removesuffix(" 00:00:00")
    )


def _with_times_as_text(items: list[tuple[str, Any]]) -> dict[str, Any]:
    return {name: format_time(value) if isinstance(value, datetime) else value for name, value in items}


def _with_times_read(values: dict[str, Any]) -> dict[str, Any]:
    return values | {name: values[name] and datetime.fromisoformat(values[name]) for name in ("start", "end")}
