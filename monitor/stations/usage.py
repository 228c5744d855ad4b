"""What the catalogue has of a station. Picks lie above stations, so a higher app provides the answers."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from django.db.models import Exists, QuerySet

from monitor.stations.models import Revision
from monitor.stations.records import StationRecord


@dataclass(frozen=True, slots=True, kw_only=True)
class Catalogue:
    # The picks that may resolve to a station.
    picks_at: Callable[[StationRecord], QuerySet[Any]]
    # The condition on stations that a pick names them.
    has_picks: Callable[[], Exists]
    # How many picks a change from one record to another leaves without their station.
    stranded_picks: Callable[[StationRecord, StationRecord], int]
    # The events that a revision has put out of date.
    affected_event_ids: Callable[[Revision], list[int]]


_provided: list[Catalogue] = []


def provide(answers: Catalogue) -> None:
    _provided[:] = [answers]


def catalogue() -> Catalogue:
    return _provided[0]
