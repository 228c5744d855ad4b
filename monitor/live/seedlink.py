"""One connection to a SeedLink server, through ObsPy's client.

ObsPy would reconnect by itself, past the address guard, and does not notice a closed socket. So it
negotiates and unpacks here, while connecting and giving up are left to the caller.
"""

import socket
from collections import defaultdict
from collections.abc import Generator
from contextlib import suppress

from obspy import Trace, UTCDateTime
from obspy.clients.seedlink.client.seedlinkconnection import SeedLinkConnection
from obspy.clients.seedlink.client.slstate import SLState
from obspy.clients.seedlink.seedlinkexception import SeedLinkException
from obspy.clients.seedlink.slpacket import SLPacket

from locator.errors import SeislociError
from locator.waveforms.files import LIBMSEED
from monitor.accounts import address_guard
from monitor.live.models import Feed

CONNECT_TIMEOUT_S = 15.0
READ_TIMEOUT_S = 0.5


class LinkLost(SeislociError):
    """The server cannot be reached, refuses the request, or has hung up."""


class _Quiet(Exception):
    """Nothing has come for a moment."""


class _Connection(SeedLinkConnection):
    def update_stream(self, slpacket: SLPacket) -> None:
        with LIBMSEED:  # the packet is unpacked here, while a job in this process may be reading files
            super().update_stream(slpacket)

    def connect(self) -> None:
        raise LinkLost("the connection was lost")

    def is_connected(self, timeout: float = 1.0) -> bool:
        return self.socket is not None

    def receive_data(self, maxbytes: int, code: str) -> bytes:
        try:
            data = self.socket.recv(maxbytes)
        except TimeoutError as error:
            raise _Quiet from error
        except OSError as error:
            raise LinkLost(f"the connection was lost: {error.strerror}") from error
        if not data:
            raise LinkLost("the server hung up")
        return data


def packets(feed: Feed) -> Generator[tuple[int, Trace] | None, None, None]:
    """Sequence numbers and records from where the feed left off, and ``None`` whenever it is quiet."""
    link = _Connection()
    link.sladdr, link.netto = feed.address, 0
    if feed.complete_until:  # for the stations, such as those under a wildcard, that have no sequence number
        link.begin_time = UTCDateTime(feed.complete_until)
    for (network, station), selectors in _selectors(feed).items():
        sequence = feed.sequences.get(f"{network}.{station}", -1)
        link.add_stream(network, station, " ".join(selectors), sequence, None)
    with _open(*feed.server) as link.socket:
        try:
            link.say_hello()
            link.config_link()
        except (SeedLinkException, OSError, _Quiet) as error:
            raise LinkLost(f"the server does not accept the request: {str(error) or 'no answer'}") from error
        link.socket.settimeout(READ_TIMEOUT_S)
        link.state.state = SLState.SL_DATA
        while True:
            try:
                packet = link.collect()
            except _Quiet:
                yield None
                continue
            if not isinstance(packet, SLPacket):
                raise LinkLost("the server ended the stream")
            yield packet.get_sequence_number(), packet.get_trace()


def _selectors(feed: Feed) -> dict[tuple[str, str], list[str]]:
    """SeedLink's form of the channels: location and channel in five letters, with ? as the only wildcard."""
    selectors = defaultdict(list)
    for network, station, location, channel in feed.patterns:
        place = "" if location in ("*", "--") else _spelt_out(location, 2)
        selectors[network, station].append(f"{place}{_spelt_out(channel, 3)}.D")
    return selectors


def _spelt_out(pattern: str, length: int) -> str:
    return pattern.replace("*", "?" * (length + 1 - len(pattern)), 1).replace("*", "?")


def _open(host: str, port: int) -> socket.socket:
    *others, last = address_guard.resolve(host, port)
    for address in others:
        with suppress(OSError):  # the last address reports the failure
            return socket.create_connection((address, port), CONNECT_TIMEOUT_S)
    try:
        return socket.create_connection((last, port), CONNECT_TIMEOUT_S)
    except OSError as error:
        raise LinkLost(f"{host} cannot be reached: {error.strerror or error}") from error
