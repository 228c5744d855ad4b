"""What differs between two versions of a station: in words, and as the spans of time that it touches."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import pairwise
from typing import Any

from monitor.stations.records import EpochRecord, Placed, StationRecord, spell_time
from monitor.text import count

_FIELD_NAMES = {
    "network": "network",
    "code": "code",
    "location": "location",
    "name": "name",
    "description": "description",
    "start": "start",
    "end": "end",
    "latitude": "latitude",
    "longitude": "longitude",
    "elevation_m": "elevation (m)",
    "depth_m": "depth (m)",
    "azimuth": "azimuth",
    "dip": "dip",
    "sample_rate_hz": "sample rate (Hz)",
    "sensor": "sensor",
    "sensitivity": "sensitivity",
}


@dataclass(frozen=True, slots=True)
class Shift:
    """A span of time in which a station's position is another than before; ``None`` is no position."""

    start: datetime
    end: datetime
    before: EpochRecord | None
    after: EpochRecord | None


def shifts(before: StationRecord | None, after: StationRecord | None) -> list[Shift]:
    """Where the picks that name ``before``, or ``after`` if it is new, find another position."""
    if before and after and before.key != after.key:
        after = None
    epochs = [epoch for record in (before, after) if record for epoch in record.epochs]
    found = []
    for start, end in pairwise(sorted({time for epoch in epochs for time in (epoch.since, epoch.until)})):
        old, new = (record.epoch_at(start) if record else None for record in (before, after))
        if (old and old.position) != (new and new.position):
            found.append(Shift(start, end, old, new))
    return found


def describe(before: StationRecord | None, after: StationRecord | None) -> list[str]:
    """One sentence for each thing that changed."""
    if after is None:
        return ["Deleted"]
    lines = [sentence(changed)] if before and (changed := changed_fields(before, after)) else []
    for old, new in _pairs(before.epochs if before else (), after.epochs, lambda epoch: epoch.since):
        if old and new:
            lines += _describe_epoch(old, new)
        elif new:
            place = f"{new.latitude}, {new.longitude}, {new.elevation_m:g} m"
            lines.append(f"Added an epoch {new.span} at {place}{_with_channels(new)}")
        elif old:
            lines.append(f"Removed the epoch {old.span}{_with_channels(old)}")
    return lines


def changed_fields(old: Any, new: Any) -> list[str]:
    return [
        f"{label} {_spell(getattr(old, name))} → {_spell(getattr(new, name))}"
        for name, label in _FIELD_NAMES.items()
        if getattr(old, name, None) != getattr(new, name, None)
    ]


def sentence(parts: list[str]) -> str:
    text = ", ".join(parts)
    return text[:1].upper() + text[1:]


def spell_distance(distance_km: float) -> str:
    return f"{distance_km * 1000:.0f} m" if distance_km < 1 else f"{distance_km:,.1f} km"


def _describe_epoch(old: EpochRecord, new: EpochRecord) -> Iterator[str]:
    changed = changed_fields(old, new)
    if old.position[:2] != new.position[:2]:
        changed.append(f"a move of {spell_distance(old.distance_km(new))}")
    if (old.fragment_id, old.network_fragment_id) != (new.fragment_id, new.network_fragment_id):
        changed.append("other StationXML details")
    if changed:
        yield f"Epoch {old.span}: {', '.join(changed)}"
    followed = old.edited(latitude=new.latitude, longitude=new.longitude, elevation_m=new.elevation_m)
    for was, now in _pairs(followed.channels, new.channels, lambda channel: channel.key):
        if was and now:
            changed = changed_fields(was, now)
            if was.fragment_id != now.fragment_id:
                changed.append("response or other StationXML details")
            if changed:
                yield f"Channel {was.label} {was.span}: {', '.join(changed)}"
        elif now:
            yield f"Added channel {now.label} {now.span}"
        elif was:
            yield f"Removed channel {was.label} {was.span}"


def _pairs(
    old: Sequence[Placed], new: Sequence[Placed], key: Callable[[Placed], Hashable]
) -> Iterator[tuple[Placed | None, Placed | None]]:
    """Each new item with the old one of its id, or else of its key; then the old ones that are left."""
    left = list(old)
    ids = {item.id for item in new if item.id}
    for item in new:
        same_id = (other for other in left if item.id and other.id == item.id)
        same_key = (other for other in left if other.id not in ids and key(other) == key(item))
        match = next(same_id, None) or next(same_key, None)
        left = [other for other in left if other is not match]
        yield match, item
    yield from ((item, None) for item in left)


def _with_channels(epoch: EpochRecord) -> str:
    number = len(epoch.channels)
    return f", with {count(number, 'channel')}" if number else ""


def _spell(value: Any) -> str:
    if value is None or value == "":
        return "none"
    if isinstance(value, datetime):
        return spell_time(value)
    return f"“{value}”" if isinstance(value, str) else f"{value:.10g}"
