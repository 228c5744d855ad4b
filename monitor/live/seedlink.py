"""One connection to a SeedLink server of version 3 or 4, through EarthScope's client.

That client would reconnect by itself, past the address guard, and gives up at a record that it cannot parse.
So it shakes hands and frames the packets here, while connecting, asking and giving up are ours.
"""

import re
import socket
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from datetime import datetime
from typing import NamedTuple

from seedlink_client import Protocol, SeedLink, SeedLinkError, SeedLinkResponse, _commands
from seedlink_client.mseed import detect_record_length
from seedlink_client.protocol import HEADSIZE_V3, MIN_PAYLOAD_DETECT, _RawFrame, parse_header_v3, parse_reply
from seedlink_client.time_utils import to_comma_timestring

from locator.errors import SeislociError
from locator.waveforms.miniseed import RECORD_START
from monitor.accounts import address_guard
from monitor.live.models import Feed

TIMEOUT_S = 15.0
# Version 3 counts packets in six hexadecimal digits.
_V3_SEQUENCES = 2**24
_MAX_RECORD_BYTES = 2**16
_NEXT_V3_PACKET = re.compile(rb"SL(?:[0-9A-Fa-f]{6}|INFO..)(?:" + RECORD_START + rb")")
_MINISEED = ("2", "3")


class LinkLost(SeislociError):
    """The server cannot be reached, refuses the request, or has hung up."""


class Packet(NamedTuple):
    sequence: int
    content: bytes


class Link(SeedLink):
    def __init__(self, feed: Feed) -> None:
        super().__init__(*feed.server, timeout=TIMEOUT_S, tls=False, clientname="Seisloci")

    @property
    def version(self) -> int:
        return 4 if self.protocol is Protocol.V4 else 3

    def ask(self, feed: Feed, alive: Callable[[], None]) -> dict[tuple[str, str], str]:
        """Start the feed's streams where it left off. Returns why each refused station was refused."""
        refused = {}
        selectors = _selectors(feed, self.version)
        for (network, station), wanted in selectors.items():
            alive()
            commands = [
                f"STATION {network}_{station}" if self.version == 4 else f"STATION {station} {network}",
                *(f"SELECT {selector}" for selector in wanted),
                self._data_command(feed.sequences.get(f"{network}.{station}"), feed.complete_until),
            ]
            for command in commands:
                answer = self._send_command(_commands.Command(command, parse=parse_reply))
                # A station whose selector is refused sends all its channels, and the listener sifts them.
                if not answer and not command.startswith("SELECT"):
                    refused[network, station] = f"the server refuses {command}: {answer.message or 'ERROR'}"
                    break
        if len(refused) == len(selectors):
            raise LinkLost(f"no stations accepted: {next(iter(refused.values()))}")
        self._send_command(_commands.end_v3())
        return refused

    def is_readable(self, wait_s: float) -> bool:
        return bool(self._poll_readable(wait_s))

    def receive(self) -> Packet | None:
        """The next packet; ``None`` for one that is no miniSEED, such as a sign of life."""
        frame = self._recv_frame()
        if frame is None:
            raise LinkLost("the server ended the stream")
        if isinstance(frame, SeedLinkResponse):
            raise LinkLost(f"the server sent an error: {frame.message}")
        if self._is_json_error_frame(frame):
            raise LinkLost(f"the server sent an error: {self._json_error_message(frame.payload)}")
        if frame.payload_format not in _MINISEED or frame.seqnum is None:
            return None
        return Packet(frame.seqnum, frame.payload)

    def keep_alive(self) -> None:
        """A link that was cut without a word shows only when something is sent."""
        self._send_command(_commands.info("ID"))

    def _data_command(self, sequence: int | None, since: datetime | None) -> str:
        if self.version == 4 and sequence is not None:
            return f"DATA {sequence + 1}"
        if self.version == 4:
            return str(_commands.data_v4("", None, False, since, None).text)
        if sequence is not None:
            return f"DATA {(sequence + 1) % _V3_SEQUENCES:06X}"
        return f"TIME {to_comma_timestring(since)}" if since else "DATA"

    def _connect_socket(self) -> None:
        *others, last = address_guard.resolve(self.host, self.port)
        for address in others:
            with suppress(OSError):  # the last address reports the failure
                self._sock = socket.create_connection((address, self.port), TIMEOUT_S)
                return
        try:
            self._sock = socket.create_connection((last, self.port), TIMEOUT_S)
        except OSError as error:
            raise LinkLost(f"{self.host} cannot be reached: {error.strerror or error}") from error

    def _recv_frame_v3(self) -> _RawFrame:
        """The header gives no length. A record that gives none either runs until the next packet begins."""
        header = parse_header_v3(self._take(HEADSIZE_V3))
        head, length = self._peek(MIN_PAYLOAD_DETECT), 0
        with suppress(SeedLinkError):
            length, _ = detect_record_length(head) or detect_record_length(self._peek(128)) or (0, 0)
        while not length or length > _MAX_RECORD_BYTES:
            held = self._recv_end - self._recv_start
            if found := _NEXT_V3_PACKET.search(self._peek(held)):
                length = max(found.start(), 1)
            elif held > 2 * _MAX_RECORD_BYTES:
                raise LinkLost("the server sends no miniSEED")
            else:
                self._ensure(held + 1)
        return _RawFrame("", header.seqnum, _MINISEED[0], "D", self._take(length), False)


@contextmanager
def connected(feed: Feed) -> Iterator[Link]:
    link = Link(feed)
    try:
        with link:
            yield link
    except SeedLinkError as error:
        hung_up = str(error) in ("Connection closed", "Not connected")
        raise LinkLost("the server hung up" if hung_up else f"the link failed: {error}") from error


def _selectors(feed: Feed, version: int) -> dict[tuple[str, str], list[str]]:
    selectors = defaultdict(list)
    for network, station, location, channel in feed.patterns:
        letters = _spelt_out(channel, 3)
        if version == 4:
            selector = "_".join((location.strip("-"), *letters))
        else:
            # Servers differ on how to ask for the blank location, so all are asked for, and sifted here.
            selector = f"{'' if location in ('*', '--') else _spelt_out(location, 2)}{letters}.D"
        selectors[network, station].append(selector)
    return selectors


def _spelt_out(pattern: str, length: int) -> str:
    """With ? as the only wildcard."""
    return pattern.replace("*", "?" * (length + 1 - len(pattern)), 1).replace("*", "?")
