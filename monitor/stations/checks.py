"""What cannot be true of a station, in plain words. Such a station is refused."""

import re
from collections.abc import Iterable, Iterator
from itertools import pairwise

from monitor.stations.models import MAX_CODE_LENGTH, MAX_SEED_CODE_LENGTH
from monitor.stations.records import ChannelRecord, Placement, StationRecord

# The deepest borehole and the highest summit, rounded outwards.
MIN_ELEVATION_M = -13_000.0
MAX_ELEVATION_M = 9_000.0
_CONTROL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def station_faults(record: StationRecord) -> list[str]:
    faults = [*code_faults(record.code, "station"), *code_faults(record.network, "network", required=False)]
    if not record.epochs:
        faults.append("A station needs at least one epoch, to say where it stood.")
    for epoch in record.epochs:
        faults += _placement_faults(epoch)
        faults += text_faults(epoch.name, *(channel.sensor for channel in epoch.channels))
        for channel in epoch.channels:
            faults += code_faults(channel.code, "channel", MAX_SEED_CODE_LENGTH)
            faults += code_faults(channel.location, "location", MAX_SEED_CODE_LENGTH, required=False)
    faults += [
        f"The epoch {first.span} overlaps the one {second.span}. A station stands in one place at a time: "
        "end the first where the second starts."
        for first, second in _overlaps(record.epochs)
    ]
    return faults


def new_channel_faults(before: StationRecord | None, after: StationRecord) -> list[str]:
    """Data centres publish faulty channels, and their stations must still import and stay editable."""
    known = set(_channel_faults(before)) if before else set()
    return [fault for fault in _channel_faults(after) if fault not in known]


def _channel_faults(record: StationRecord) -> list[str]:
    faults = []
    for epoch in record.epochs:
        streams: dict[str, list[ChannelRecord]] = {}
        for channel in epoch.channels:
            streams.setdefault(channel.label, []).append(channel)
            faults += [f"Channel {channel.label}: {fault}" for fault in _sensor_faults(channel)]
        faults += [
            f"Channel {label} {first.span} overlaps the one {second.span}. "
            "End the first where the second starts."
            for label, channels in streams.items()
            for first, second in _overlaps(channels)
        ]
    return faults


def code_faults(
    code: str, kind: str, length: int = MAX_CODE_LENGTH, *, required: bool = True
) -> Iterator[str]:
    if required and not code:
        yield f"A {kind} needs a code."
    if len(code) > length or not code.isprintable():
        yield f"A {kind} code has at most {length} printable characters; {code[: 2 * length]!r} does not."


def text_faults(*texts: str) -> list[str]:
    """XML cannot carry control characters, so one in a name would spoil every export."""
    return [f"{text!r} holds a control character." for text in texts if _CONTROL.search(text)]


def _placement_faults(place: Placement) -> Iterator[str]:
    if not -90 <= place.latitude <= 90:
        hint = " Are latitude and longitude swapped?" if abs(place.longitude) <= 90 else ""
        yield f"Latitude {place.latitude:g} is impossible: it runs from −90 to 90.{hint}"
    if not -180 <= place.longitude <= 180:
        yield f"Longitude {place.longitude:g} is impossible: it runs from −180 to 180, or from 0 to 360."
    if not MIN_ELEVATION_M <= place.elevation_m <= MAX_ELEVATION_M:
        yield (
            f"An elevation of {place.elevation_m:g} m is impossible: give metres above sea level, "
            f"from {MIN_ELEVATION_M:g} to {MAX_ELEVATION_M:g}."
        )
    if place.until <= place.since:
        yield f"The epoch {place.span} must end after it starts."


def _sensor_faults(channel: ChannelRecord) -> Iterator[str]:
    yield from _placement_faults(channel)
    if not 0 <= (channel.azimuth or 0) < 360:
        yield f"An azimuth of {channel.azimuth:g}° is impossible: it runs from 0 to under 360."
    if not -90 <= (channel.dip or 0) <= 90:
        yield f"A dip of {channel.dip:g}° is impossible: it runs from −90 (up) to 90 (down)."
    if (channel.sample_rate_hz or 0) < 0:
        yield "A sample rate cannot be negative."


def _overlaps(places: Iterable[Placement]) -> Iterator[tuple[Placement, Placement]]:
    ordered = sorted(places, key=lambda place: (place.since, place.until))
    return ((first, second) for first, second in pairwise(ordered) if second.since < first.until)
