"""A SeedLink server of versions 3 and 4 for tests and benchmarks, written from the two specifications."""

import re
import select
import socket
import struct
import threading
from contextlib import suppress
from datetime import UTC, datetime
from fnmatch import fnmatchcase
from socketserver import BaseRequestHandler, ThreadingTCPServer

import numpy as np
from pymseed import DataEncoding, MS3Record, nslc2sourceid


def records(stream, start, rate_hz, samples, length=512, version=2):
    """The samples as miniSEED records in Steim-2."""
    record = MS3Record()
    record.sourceid = nslc2sourceid(*stream.split("."))
    record.reclen, record.formatversion, record.samprate = length, version, rate_hz
    record.encoding, record.starttime = DataEncoding.STEIM2, round(start.timestamp() * 1e6) * 1000
    return list(record.generate(np.asarray(samples, np.int32), "i"))


class Ring(ThreadingTCPServer):
    """Every packet that was put is kept, and its index is its sequence number. Selectors are ignored.

    With ``hang_up_after`` a connection ends in the middle of the packet after so many. While ``muted`` is
    set, connections stay open and carry nothing.
    """

    daemon_threads = allow_reuse_address = True

    def __init__(self, version=4, stations=None):
        super().__init__(("127.0.0.1", 0), _Connection)
        self.version, self.stations = version, stations
        self.address = f"127.0.0.1:{self.server_address[1]}"
        self.packets, self.requests, self.connections = [], [], []
        self.hang_up_after, self.hang_up_when_sent, self.muted = None, False, False

    def __enter__(self):
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self.shutdown()
        self.cut()
        self.server_close()

    def put(self, station, contents, end=None):
        """``station`` is NET_STA, and ``end`` the time by which a request from a time finds the packets."""
        self.packets += [(station, content, end) for content in contents]

    def cut(self):
        for connection in self.connections:
            with suppress(OSError):
                connection.shutdown(socket.SHUT_RDWR)


class _Connection(BaseRequestHandler):
    def handle(self):
        self.server.connections.append(self.request)
        with suppress(OSError):
            if wanted := self.negotiate():
                self.stream(wanted)

    def negotiate(self):
        """By each station's pattern, the first sequence number and the earliest time."""
        ring, wanted, station, self.version = self.server, {}, None, 3
        while command := self.command():
            ring.requests.append(command)
            word, *arguments = command.split()
            answer = b"OK\r\n"
            if word == "END":
                return wanted
            if word == "HELLO":
                offer = "v4.0 (test) :: SLPROTO:4.0 SLPROTO:3.1" if ring.version == 4 else "v3.1 (test)"
                answer = f"SeedLink {offer}\r\nA test\r\n".encode()
            elif word == "SLPROTO":
                self.version = 4
            elif word == "STATION":
                station = "_".join(reversed(arguments))
                if ring.stations and not any(fnmatchcase(name, station) for name in ring.stations):
                    answer = b"ERROR\r\n"
            elif word == "TIME" or arguments[:1] == ["ALL"]:
                numbers = re.findall(r"\d+", arguments[-1])[:6]
                wanted[station] = 0, datetime(*map(int, numbers), tzinfo=UTC)
            elif word == "DATA":
                base = 16 if self.version == 3 else 10
                wanted[station] = int(arguments[0], base) if arguments else 0, None
            self.request.sendall(answer)
        return None

    def command(self):
        text = b"".join(iter(lambda: self.request.recv(1) or b"\r", b"\r"))
        return text.decode().strip()

    def stream(self, wanted):
        ring, index, sent, places = self.server, 0, 0, {}
        while True:
            frames = []
            while index < len(ring.packets) and len(frames) < 500 and not ring.muted:
                station, content, end = ring.packets[index]
                if station not in places:
                    places[station] = next((wanted[key] for key in wanted if fnmatchcase(station, key)), None)
                place = places[station]
                if place and index >= place[0] and not (place[1] and end and end < place[1]):
                    frames.append(self.frame(station, index, content))
                    if sent == ring.hang_up_after:
                        self.request.sendall(b"".join(frames)[:-100])
                        return
                    sent += 1
                index += 1
            self.request.sendall(b"".join(frames))
            if not frames and ring.hang_up_when_sent:
                return
            if select.select([self.request], [], [], 0 if frames else 0.05)[0]:
                if not self.request.recv(100):
                    return
                if not ring.muted:
                    self.request.sendall(self.sign_of_life())

    def frame(self, station, sequence, content):
        if self.version == 3:
            return b"SL%06X" % sequence + content
        kind = b"3D" if content.startswith(b"MS") else b"2D"
        return (
            b"SE"
            + kind
            + struct.pack("<IQB", len(content), sequence, len(station))
            + station.encode()
            + content
        )

    def sign_of_life(self):
        if self.version == 4:
            return b"SEJI" + struct.pack("<IQB", 2, 0, 0) + b"{}"
        return b"SLINFO  " + records("XX.INFO..INF", datetime.now(UTC), 1, [0])[0]
