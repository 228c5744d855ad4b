"""The entries of the printable bulletin."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from locator import model
from locator.formats.fixed import rounded
from monitor.events.models import Event
from monitor.exchange.catalogue import exported


class Entry(NamedTuple):
    """``readings`` are the cells of the arrivals, nearest station first. There may be thousands."""

    row: Event
    event: model.Event
    readings: list[list[str]]


def entries(rows: Sequence[Event], *, with_arrivals: bool) -> list[Entry]:
    events = exported(rows, picks=with_arrivals, all_origins=False)
    return [Entry(row, event, _readings(event)) for row, event in zip(rows, events, strict=True)]


def _readings(event: model.Event) -> list[list[str]]:
    known = {arrival.pick_index: arrival for arrival in event.origin.arrivals} if event.origin else {}
    arrivals = [known.get(index, model.Arrival(pick_index=index)) for index in range(len(event.picks))]
    arrivals.sort(key=lambda arrival: math.inf if arrival.distance_deg is None else arrival.distance_deg)
    return [_cells(event.picks[arrival.pick_index], arrival) for arrival in arrivals]


def _cells(pick: model.Pick, arrival: model.Arrival) -> list[str]:
    residual = _number(arrival.residual_s, 2)
    return [
        pick.label,
        _number(arrival.distance_deg, 2),
        _number(arrival.azimuth, 0),
        arrival.phase or pick.phase,
        f"{rounded(pick.time, 2):%H:%M:%S.%f}"[:11] if pick.time else "",
        f"({residual})" if residual and not arrival.time_used else residual,
        _number(pick.backazimuth, 1),
        _number(pick.slowness_s_deg, 2),
        _number(pick.amplitude_nm, 1),
        _number(pick.period_s, 2),
    ]


def _number(value: float | None, digits: int) -> str:
    return "" if value is None else f"{value:z.{digits}f}"
