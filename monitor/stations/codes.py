"""Matching the codes of streams and picks with stations. A network that either side leaves blank fits any."""

from collections import defaultdict
from collections.abc import Iterable

from django.db.models import Q

Code = tuple[str, str]  # network and station, in upper case


def is_among(codes: Iterable[Code], network: str, station: str) -> bool:
    network, station = network.upper(), station.upper()
    return any(code == station and (its == network or not its or not network) for its, code in codes)


def rows_of(codes: Iterable[Code]) -> Q:
    """The same as a condition on rows that have a ``network`` and a ``station``."""
    by_network, chosen = defaultdict(list), Q(pk__in=[])
    for network, station in codes:
        by_network[network].append(station)
    for network, stations in by_network.items():
        chosen |= Q(station__in=stations, network__in=(network, "")) if network else Q(station__in=stations)
    return chosen
