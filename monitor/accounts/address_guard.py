"""The one guard on connections that the service opens: FDSN pulls, SeedLink and webhooks.

An address that an admin types must not become a way into the network behind the server. Every address
that a name resolves to is checked, and the connection goes to a checked address, so a name that
changes its answer in between gains nothing. Redirects pass the same check.
"""

import socket
from contextlib import suppress
from importlib import metadata
from ipaddress import IPv4Address, IPv6Address, ip_address, ip_network
from typing import Any
from urllib.parse import urlsplit

import requests
from django.conf import settings
from requests.adapters import HTTPAdapter
from urllib3 import HTTPConnectionPool, HTTPSConnectionPool
from urllib3.connection import HTTPConnection, HTTPSConnection
from urllib3.exceptions import ConnectTimeoutError, NewConnectionError

from locator.errors import InputError

TIMEOUT_S = 30.0
MAX_REDIRECTS = 5
_DEFAULT_PORTS = {"http": 80, "https": 443}
_NAT64 = ip_network("64:ff9b::/96")


class AddressRefused(InputError):
    """An address that the service may not, or cannot, reach."""


def resolve(host: str, port: int) -> list[str]:
    """The IP addresses of ``host``, all of them allowed. Connect to these, not to the name."""
    try:
        answers = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)
    except (OSError, ValueError, OverflowError) as error:
        raise AddressRefused(f"{host} cannot be found ({error}); check its spelling") from error
    addresses = list(dict.fromkeys(str(answer[4][0]) for answer in answers))
    for address in addresses:
        _check_address(host, _unwrapped(ip_address(address)))
    return addresses


def check_url(url: str) -> None:
    """Refuse a URL that :func:`session` would refuse, without connecting; for forms."""
    try:
        parts = urlsplit(url)
        port = parts.port
    except ValueError as error:
        raise AddressRefused(f"this is not an address ({error})") from error
    if parts.scheme not in _DEFAULT_PORTS or not parts.hostname:
        raise AddressRefused("the address must start with http:// or https:// and name a host")
    resolve(parts.hostname, port or _DEFAULT_PORTS[parts.scheme])


def session() -> requests.Session:
    """A Requests session whose every connection passes the guard, and which never waits for ever."""
    guarded = requests.Session()
    # A proxy would resolve names out of our sight, and .netrc would lend its passwords to any host.
    guarded.trust_env = False
    guarded.headers["User-Agent"] = f"Seisloci/{metadata.version('seisloci')}"
    guarded.max_redirects = MAX_REDIRECTS
    for scheme in _DEFAULT_PORTS:
        guarded.mount(f"{scheme}://", _GuardedAdapter())
    return guarded


def _unwrapped(address: IPv4Address | IPv6Address) -> IPv4Address | IPv6Address:
    """The IPv4 address inside an IPv6 one, where that is what would be reached."""
    if isinstance(address, IPv4Address):
        return address
    if address in _NAT64:
        return IPv4Address(address.packed[-4:])
    return address.ipv4_mapped or address.sixtofour or address


def _check_address(host: str, address: IPv4Address | IPv6Address) -> None:
    subject = host if host == str(address) else f"{host} ({address})"
    if address.is_link_local or address.is_multicast or address.is_unspecified:
        raise AddressRefused(f"{subject} is a link-local or special address, which is never reached")
    public = address.is_global and not address.is_reserved and not getattr(address, "is_site_local", False)
    allowed = (ip_network(network.strip(), strict=False) for network in settings.OUTGOING_PRIVATE_NETWORKS)
    if not public and not any(address in network for network in allowed):
        raise AddressRefused(
            f"{subject} is a private address; to allow it, list its network in SEISLOCI_PRIVATE_NETWORKS"
        )


class _GuardedConnection(HTTPConnection):
    def _new_conn(self) -> socket.socket:
        *others, last = resolve(self.host, self.port)
        name = self._dns_host
        try:
            for self._dns_host in others:
                with suppress(
                    ConnectTimeoutError, NewConnectionError
                ):  # the last address reports the failure
                    return super()._new_conn()
            self._dns_host = last
            return super()._new_conn()
        finally:
            # The Host header and the certificate's check need the name.
            self._dns_host = name


class _GuardedTLSConnection(_GuardedConnection, HTTPSConnection):
    pass


class _GuardedPool(HTTPConnectionPool):
    ConnectionCls = _GuardedConnection


class _GuardedTLSPool(HTTPSConnectionPool):
    ConnectionCls = _GuardedTLSConnection


class _GuardedAdapter(HTTPAdapter):
    def init_poolmanager(self, *args: Any, **kwargs: Any) -> None:
        super().init_poolmanager(*args, **kwargs)
        self.poolmanager.pool_classes_by_scheme = {"http": _GuardedPool, "https": _GuardedTLSPool}

    def send(self, request: requests.PreparedRequest, *args: Any, **kwargs: Any) -> requests.Response:
        kwargs["timeout"] = kwargs.get("timeout") or TIMEOUT_S
        return super().send(request, *args, **kwargs)
