"""Finding the station epoch that a pick was read at."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import datetime
from functools import cached_property

from locator.errors import StationLookupError
from locator.geodesy import Floats, distance_km, to_vector
from locator.model import Pick, Station, station_label

# Entries of one code that lie this close are one site, as when a registry and a network both list it.
SAME_SITE_KM = 0.5


class Inventory:
    """Station epochs, looked up by code, network and time."""

    def __init__(self, stations: Iterable[Station]) -> None:
        self.stations = tuple(stations)
        self._by_code: dict[str, list[Station]] = defaultdict(list)
        for station in self.stations:
            self._by_code[station.code.upper()].append(station)

    def __iter__(self) -> Iterator[Station]:
        return iter(self.stations)

    def __len__(self) -> int:
        return len(self.stations)

    @cached_property
    def vectors(self) -> Floats:
        """Each station's unit vector."""
        return to_vector([s.latitude for s in self.stations], [s.longitude for s in self.stations])

    def find(self, code: str, time: datetime | None = None, network: str = "") -> Station:
        """The epoch of ``code`` at ``time``; raises :class:`StationLookupError` with the reason.

        A station listed without a network answers to any network that has no station of that code.
        """
        label = station_label(network, code)
        matches = self._by_code.get(code.upper(), [])
        if network:
            named = [station for station in matches if station.network.upper() == network.upper()]
            matches = named or [station for station in matches if not station.network]
        if not matches:
            raise StationLookupError(f"station {label} is unknown; add it to the stations")
        if time is not None:
            matches = [station for station in matches if station.covers(time)]
            if not matches:
                raise StationLookupError(f"station {label} has no epoch that covers {time.date()}")
        first = matches[-1]
        if all(_same_site(first, other) for other in matches[:-1]):
            return first
        labels = sorted({station.label for station in matches})
        if len(labels) > 1:
            raise StationLookupError(f"station {label} may be {' or '.join(labels)}; give its network")
        raise StationLookupError(f"station {label} has several positions; give each a start and an end")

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
        return self.get(pick.station, pick.time, pick.network)


def _same_site(a: Station, b: Station) -> bool:
    return distance_km(a, b) <= SAME_SITE_KM
