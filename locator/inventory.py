"""Finding the station epoch, and the sensor, that a pick was read at."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace
from datetime import datetime, timedelta
from functools import cached_property, lru_cache
from typing import NamedTuple

from locator.channel_codes import is_seismometer
from locator.errors import StationLookupError
from locator.geodesy import Floats, distance_km, to_vector
from locator.model import ChannelDepth, Pick, Station, station_label

# Entries of one code that lie this close are one site, as when a registry and a network both list it.
SAME_SITE_KM = 0.5
# Lists that count whole days end one epoch with the day on which the next begins.
MAX_HANDOVER = timedelta(days=2)
# A sensor in a vault or a posthole is at the surface, to within a few milliseconds of travel time.
MIN_BURIAL_M = 10.0
_MAX_BURIAL_M = 13_000.0  # the deepest borehole; more is a mark for an unknown depth

_SOURCE_ID = re.compile(r"FDSN:(\w*?)_([^_]+)(?:_([^_]*)(?:_(.*))?)?")
_LABEL = re.compile(r"([A-Za-z0-9]{0,2})([._])([A-Za-z0-9-]+)(?:\2([\w-]{0,2})(?:\2([\w?*]{0,4}))?)?")
_LABEL_AND_CHANNEL = re.compile(r"([A-Za-z0-9]{1,2})([._])([A-Za-z0-9-]+)\2()(\w{3})")
# The USGS puts the channel before the location, and dashes for what is missing.
_CHANNEL_FIRST = re.compile(
    r"([A-Za-z0-9-]{0,2})\.([A-Za-z0-9]+)\.([A-Za-z0-9?]{3}|--?)\.([A-Za-z0-9-]{0,2})"
)


class Codes(NamedTuple):
    network: str
    station: str
    location: str = ""
    channel: str = ""


@lru_cache(maxsize=4096)
def split_label(label: str) -> Codes | None:
    """The codes in ``NET.STA``, ``NET.STA.LOC.CHA``, ``NET_STA_--`` and their kin; ``None`` for any other."""
    if match := _SOURCE_ID.fullmatch(label):
        return Codes(match[1], match[2], match[3] or "", (match[4] or "").replace("_", ""))
    if (match := _CHANNEL_FIRST.fullmatch(label)) and (len(match[3]) == 3 or "-" in match[4]):
        return Codes(match[1].strip("-"), match[2], match[4].strip("-"), match[3].strip("-"))
    if match := _LABEL.fullmatch(label) or _LABEL_AND_CHANNEL.fullmatch(label):
        return Codes(match[1], match[3], (match[4] or "").strip("-_"), match[5] or "")
    return None


def is_at(pick: Pick, network: str, code: str) -> bool:
    """Whether a pick is of this station. Either may leave the network out."""
    networks = {pick.network.upper(), network.upper()} - {""}
    return pick.station.upper() == code.upper() and len(networks) < 2


def burial_m(ground_m: float, channel_elevation_m: float | None, depth_m: float | None) -> float:
    """How far below its station's elevation a sensor lies.

    A channel's elevation should be its sensor's, but many lists repeat the ground's beside the depth.
    """
    if not depth_m or not 0 < depth_m <= _MAX_BURIAL_M:
        return 0.0
    below_m = 0.0 if channel_elevation_m is None else ground_m - channel_elevation_m
    return round(below_m, 3) if depth_m / 2 <= below_m <= 2 * depth_m else depth_m


def sensor_elevation_m(station: Station) -> float:
    """That of its deepest seismometer."""
    return _at_sensor([station], None, "", "").elevation_m


def buried(depths: Iterable[ChannelDepth]) -> tuple[ChannelDepth, ...]:
    """A station's ``channel_depths``: all of these if any is in a borehole, else none."""
    listed = tuple(dict.fromkeys(depths))
    return listed if any(each.depth_m >= MIN_BURIAL_M for each in listed) else ()


class Inventory:
    """Station epochs, looked up by code, network and time."""

    def __init__(self, stations: Iterable[Station]) -> None:
        self.stations = tuple(stations)
        self._by_code: dict[str, list[Station]] = defaultdict(list)
        for station in self.stations:
            self._by_code[station.code.upper()].append(station)

    def own(self) -> Collection[str] | None:
        """The labels of the network's own stations, where it also lists others that it cannot read."""
        return None

    def __iter__(self) -> Iterator[Station]:
        return iter(self.stations)

    def __len__(self) -> int:
        return len(self.stations)

    @cached_property
    def vectors(self) -> Floats:
        """Each station's unit vector."""
        return to_vector([s.latitude for s in self.stations], [s.longitude for s in self.stations])

    def find(
        self,
        code: str,
        time: datetime | None = None,
        network: str = "",
        location: str = "",
        channel: str = "",
    ) -> Station:
        """The epoch of ``code`` at ``time``; raises :class:`StationLookupError` with the reason.

        A station listed without a network answers to any network that has no station of that code. One with
        a borehole has the elevation of the channel asked for, or else of its deepest seismometer.
        """
        label = station_label(network, code)
        if not (matches := self.epochs_of(code, network)):
            raise StationLookupError(f"station {label} is unknown; add it to the stations")
        if time is not None:
            matches = [station for station in matches if station.covers(time)]
            if not matches:
                raise StationLookupError(f"station {label} has no epoch that covers {time.date()}")
            if len(matches) > 1:
                matches = [old for old in matches if not any(_takes_over(new, old) for new in matches)]
        first = matches[-1]
        if all(_same_site(first, other) for other in matches[:-1]):
            return _at_sensor(matches, time, location, channel)
        labels = sorted({station.label for station in matches})
        if len(labels) > 1:
            raise StationLookupError(f"station {label} may be {' or '.join(labels)}; give its network")
        raise StationLookupError(f"station {label} has several positions; give each a start and an end")

    def sensor_of(self, pick: Pick, time: datetime | None = None) -> Station:
        """As :meth:`find`, for a pick's channel. ``time`` serves a pick that has none."""
        return self.find(pick.station, pick.time or time, pick.network, pick.location, pick.channel)

    def epochs_of(self, code: str, network: str = "") -> list[Station]:
        return self._named(code, network) or self._spelt_otherwise(code, network)

    def _named(self, code: str, network: str) -> list[Station]:
        matches = self._by_code.get(code.upper(), [])
        if not network:
            return matches
        named = [station for station in matches if station.network.upper() == network.upper()]
        return named or [station for station in matches if not station.network]

    def _spelt_otherwise(self, code: str, network: str) -> list[Station]:
        """Where either the pick or the list has network and station in one word, as hypoDD's ``NCCAO``."""
        if not network and (codes := split_label(code)):
            if matches := self._named(codes.station, codes.network):
                return matches
            network, code = codes.network, codes.station
        key = (network + code).upper()
        return self._by_joined_codes.get(key) or self._by_code.get(key, [])

    @cached_property
    def _by_joined_codes(self) -> dict[str, list[Station]]:
        joined = defaultdict(list)
        for station in self.stations:
            if station.network:
                joined[(station.network + station.code).upper()].append(station)
            elif codes := split_label(station.code):
                joined[(codes.network + codes.station).upper()].append(station)
        return joined

    def get(self, code: str, time: datetime | None = None, network: str = "") -> Station | None:
        """As :meth:`find`, with ``None`` where that raises."""
        try:
            return self.find(code, time, network)
        except StationLookupError:
            return None

    def latest(self, label: str) -> Station | None:
        """The station written as CODE or NET.CODE, where it last stood."""
        network, _, code = label.strip().rpartition(".")
        epochs = self._by_code.get(code.upper(), [])
        in_order = sorted(epochs, key=lambda epoch: (epoch.start is not None, epoch.start))
        return Inventory({epoch.network: epoch for epoch in in_order}.values()).get(code, None, network)

    def of(self, pick: Pick) -> Station | None:
        try:
            return self.sensor_of(pick)
        except StationLookupError:
            return None


@lru_cache(maxsize=4096)
def _same_site(a: Station, b: Station) -> bool:
    return distance_km(a, b) <= SAME_SITE_KM


def _takes_over(new: Station, old: Station) -> bool:
    if new.label != old.label or new.start is None or old.end is None:
        return False
    return (old.start is None or old.start < new.start) and old.end - new.start <= MAX_HANDOVER


def _at_sensor(epochs: list[Station], time: datetime | None, location: str, channel: str) -> Station:
    """The last of these entries of one site, at the elevation of the channel that fits best."""
    if not any(epoch.channel_depths for epoch in epochs):
        return epochs[-1]

    def fitness(pair: tuple[Station, ChannelDepth]) -> tuple[object, ...]:
        sensor = pair[1]
        return (
            time is None or sensor.covers(time),
            bool(channel) and sensor.channel[:2].upper() == channel[:2].upper(),
            bool(location or channel) and sensor.location.strip("- ") == location.strip("- "),
            is_seismometer(sensor.channel),
            sensor.depth_m,
        )

    surface = (ChannelDepth(channel="---", depth_m=0.0),)
    epoch, sensor = max(((each, s) for each in epochs for s in each.channel_depths or surface), key=fitness)
    return replace(epoch, elevation_m=epoch.elevation_m - sensor.depth_m, channel_depths=())
