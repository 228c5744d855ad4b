"""Whether the database, the broker and the workers each answer, and whether work is moving."""

from dataclasses import dataclass

from django.db import Error, connection
from kombu.exceptions import OperationalError

from monitor.jobs import broker, upkeep
from monitor.live.flow import Flow, current_flow
from monitor.text import first_line
from monitor.waveforms.disk import Room, shortage


@dataclass(frozen=True, slots=True)
class Vitals:
    """The errors are empty where all is well. Without the database, the rest is not known."""

    database_error: str
    broker_error: str
    workers: int | None
    stalled: bool = False
    flow: Flow | None = None
    shortage: Room | None = None


def take_vitals() -> Vitals:
    database_error, broker_error, workers = "", "", None
    stalled, flow, low = False, None, None
    try:
        stalled, flow, low = upkeep.queue_is_stalled(), current_flow(), shortage()
        workers = len(upkeep.live_workers())
    except Error as error:
        database_error = first_line(error)
        connection.close()
    try:
        broker.check()
    except (OperationalError, OSError) as error:
        broker_error = first_line(error)
    return Vitals(database_error, broker_error, workers, stalled, flow, low)
