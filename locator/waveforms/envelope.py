"""A record reduced to what a screen can show."""

from dataclasses import dataclass
from datetime import datetime

import numpy as np

from locator.geodesy import Floats
from locator.waveforms.record import Record


@dataclass(frozen=True, slots=True, kw_only=True, eq=False)
class Envelope:
    """The least and greatest sample of each ``step_s`` about the times from ``start``; NaN in gaps.

    Where the samples are few enough, both are the samples themselves.
    """

    start: datetime
    step_s: float
    low: Floats
    high: Floats


def envelope(record: Record, points: int) -> Envelope:
    """At most ``points`` pairs, which keep every peak."""
    size = max(1, -(-len(record.samples) // points))
    edges = np.arange(0, len(record.samples), size)
    low, high = (
        extreme.reduceat(record.samples, edges) if len(edges) else record.samples
        for extreme in (np.fmin, np.fmax)
    )
    return Envelope(start=record.time_at((size - 1) / 2), step_s=size / record.rate_hz, low=low, high=high)
