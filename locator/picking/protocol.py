"""What the scan asks of a picker."""

from collections.abc import Iterable, Sequence
from datetime import datetime, timedelta
from typing import Protocol

from locator.model import Pick
from locator.waveforms.record import Record


class Picker(Protocol):
    """A pick depends only on the ``lead`` before it and the ``tail`` after it.

    A long record can therefore be picked in pieces of any length, each with that much extra, and gives the
    same picks as in one piece.
    """

    @property
    def lead(self) -> timedelta:
        """How much record is wanted before a span."""

    @property
    def tail(self) -> timedelta:
        """How much record is wanted after a span."""

    @property
    def resolution(self) -> timedelta:
        """Two picks of one phase that are closer than this are of one onset."""

    def can_pick(self, records: Sequence[Record], start: datetime, end: datetime) -> bool:
        """Whether these records are enough to work on, so that no picks means no onsets."""

    def pick(self, records: Sequence[Record], start: datetime, end: datetime) -> list[Pick]:
        """The picks from ``start`` until just before ``end``, in order, each with its ``method``."""


def within(picks: Iterable[Pick], start: datetime, end: datetime) -> list[Pick]:
    """Those from ``start`` until just before ``end``, in order."""
    inside = (pick for pick in picks if pick.time and start <= pick.time < end)
    return sorted(inside, key=lambda pick: (pick.time, pick.phase))
