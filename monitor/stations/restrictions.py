"""The stations whose waveforms are for some users only.

StationXML says which, with ``restrictedStatus="closed"``. One closed epoch or channel closes the whole
station, and a closed network closes each of its stations that does not call itself open.
"""

from collections.abc import Callable
from contextvars import ContextVar
from functools import lru_cache
from typing import Any

from django.db.models import Q
from django.http import HttpRequest

from monitor.accounts.roles import reads_restricted
from monitor.stations import queries
from monitor.stations.codes import Code
from monitor.stations.models import Channel, Epoch, Station

_CLOSED, _OPEN = 'restrictedStatus="closed"', 'restrictedStatus="open"'


_request: ContextVar[HttpRequest | None] = ContextVar("request", default=None)


def reader_middleware(respond: Callable[[HttpRequest], Any]) -> Callable[[HttpRequest], Any]:
    """Lets the archive ask who is reading, so that a route which does not ask itself still leaks nothing."""

    def handle(request: HttpRequest) -> Any:
        token = _request.set(request)
        try:
            return respond(request)
        finally:
            _request.reset(token)

    return handle


def hidden_now() -> frozenset[Code]:
    """From whoever made the request in hand. Workers and commands read everything."""
    request = _request.get()
    return hidden_from(request.user) if request else frozenset()


def closed_stations() -> dict[int, Code]:
    """By their ids."""
    return _closed(queries.edition())


def hidden_from(user: Any) -> frozenset[Code]:
    closed = closed_stations()
    return frozenset(closed.values() if closed and not reads_restricted(user) else ())


@lru_cache(maxsize=1)
def _closed(edition: str) -> dict[int, Code]:
    """Reading the fragments is slow, so the answer is kept until any station changes."""
    by_network = Q(network_fragment__xml__contains=_CLOSED) | Q(
        network_fragment=None, station__network__fragment__xml__contains=_CLOSED
    )
    epochs = Epoch.objects.filter(
        Q(fragment__xml__contains=_CLOSED) | by_network & ~Q(fragment__xml__contains=_OPEN)
    )
    channels = Channel.objects.filter(fragment__xml__contains=_CLOSED)
    stations = Station.objects.filter(
        Q(pk__in=epochs.values("station")) | Q(pk__in=channels.values("epoch__station"))
    )
    return {
        pk: (network.upper(), code.upper())
        for pk, network, code in stations.values_list("pk", "network__code", "code")
    }
