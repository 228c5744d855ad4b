"""One channel's samples, what is known of its sensor, and what is wrong with it."""

import math
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import Literal, Self

import numpy as np

from locator.geodesy import Floats
from locator.model import Station
from locator.waveforms.response import Response

FaultKind = Literal[
    "gap", "overlap", "rate", "dead", "clipped", "response", "station", "duplicate", "distant", "noisy",
    "polarity", "clock",
]  # fmt: skip

# A time this close to a sample, in samples, is taken to be on it.
_ON_SAMPLE = 1e-3
_VERTICAL_WITHIN_DEG = 10.0
# Azimuth and dip that SEED's orientation letters stand for.
_NOMINAL_ORIENTATIONS = {"Z": (0.0, -90.0), "N": (0.0, 0.0), "E": (90.0, 0.0)}


@dataclass(frozen=True, slots=True)
class Fault:
    """Something wrong with a stream (``NET.STA.LOC.CHA``), in words for an analyst."""

    stream: str
    kind: FaultKind
    reason: str

    def __str__(self) -> str:
        return f"{self.stream}: {self.reason}"

    @property
    def station(self) -> str:
        return self.stream.split(".")[1]

    def as_dict(self) -> dict[str, str]:
        return {"channel": self.stream, "station": self.station, "kind": self.kind, "reason": self.reason}


@dataclass(frozen=True, slots=True, kw_only=True)
class Sensor:
    """Where a channel was recorded, and through what. Dip is down from the horizontal: −90 points up."""

    station: Station
    azimuth: float | None = None
    dip: float | None = None
    response: Response | None = None


@dataclass(frozen=True, slots=True, kw_only=True, eq=False)
class Record:
    """Evenly spaced samples of one stream, in counts as recorded. A gap is NaN.

    ``faults`` names what was met while its pieces were joined.
    """

    station: str
    start: datetime
    rate_hz: float
    samples: Floats
    network: str = ""
    location: str = ""
    channel: str = ""
    sensor: Sensor | None = None
    faults: tuple[Fault, ...] = ()

    @property
    def stream(self) -> str:
        return f"{self.network}.{self.station}.{self.location}.{self.channel}"

    @property
    def end(self) -> datetime:
        """The time one sample after the last."""
        return self.time_at(len(self.samples))

    @property
    def orientation(self) -> tuple[float, float] | None:
        """Azimuth and dip: the sensor's, or else those that the channel's last letter stands for."""
        sensor = self.sensor
        nominal = _NOMINAL_ORIENTATIONS.get(self.channel[-1:].upper())
        if sensor is None or sensor.dip is None:
            return nominal
        if abs(sensor.dip) == 90:
            return sensor.azimuth or 0.0, sensor.dip
        # Converters write zeros where they know nothing, which would lay a Z channel flat.
        unknown = sensor.azimuth is None or (nominal is not None and sensor.azimuth == sensor.dip == 0)
        return nominal if unknown else (sensor.azimuth or 0.0, sensor.dip)

    @property
    def is_vertical(self) -> bool:
        orientation = self.orientation
        return orientation is not None and abs(orientation[1]) >= 90 - _VERTICAL_WITHIN_DEG

    @property
    def points_down(self) -> bool:
        """Whether it is a vertical whose samples rise as the ground falls."""
        orientation = self.orientation
        return orientation is not None and orientation[1] >= 90 - _VERTICAL_WITHIN_DEG

    def time_at(self, index: float) -> datetime:
        return self.start + timedelta(seconds=index / self.rate_hz)

    def index_at(self, time: datetime) -> int:
        """The first sample at or after ``time``; it may lie outside the record."""
        return math.ceil((time - self.start).total_seconds() * self.rate_hz - _ON_SAMPLE)

    def span(self, start: datetime | None, end: datetime | None) -> slice:
        """The samples from ``start`` until just before ``end``, as far as the record has them."""
        count = len(self.samples)
        first = 0 if start is None else min(max(self.index_at(start), 0), count)
        return slice(first, count if end is None else min(max(self.index_at(end), first), count))

    def cut(self, start: datetime | None, end: datetime | None) -> Self:
        return self.part(self.span(start, end))

    def part(self, span: slice) -> Self:
        return replace(self, start=self.time_at(span.start), samples=self.samples[span])

    def covers(self, start: datetime, end: datetime) -> bool:
        """Whether every sample from ``start`` to ``end`` is there."""
        first, last = self.index_at(start), self.index_at(end)
        return 0 <= first < last <= len(self.samples) and not np.isnan(self.samples[first:last]).any()

    def with_samples(self, samples: Floats) -> Self:
        return replace(self, samples=samples)
