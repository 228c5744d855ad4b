import logging
from collections import Counter
from collections.abc import Callable
from typing import Any

from django.db import InterfaceError, OperationalError
from django.dispatch import receiver

from locator.errors import SeislociError
from monitor import bulk
from monitor.events.job_requests import queue_location, queue_sizing, with_amplitudes
from monitor.events.models import Event, MissingStation
from monitor.events.services.locate import locate_event, mark_failed
from monitor.events.services.magnitudes import store_magnitudes
from monitor.jobs.registry import job_kind
from monitor.jobs.runner import Run, current_job, describe
from monitor.stations.signals import stations_changed

logger = logging.getLogger(__name__)


@job_kind("locate", "Locate events")
def locate_events(run: Run, event_ids: list[int]) -> dict[str, Any]:
    job = run.job
    if run.was_interrupted and len(event_ids) > 1:
        # One of these may be what killed the worker. Alone, it can hold up no other.
        for event_id in event_ids:
            queue_location([event_id], priority=job.priority, author=job.author, parent=job)
        run.progress(0, 0, "split into one job for each event")
        return {}
    statuses: Counter[str] = Counter()

    def locate(event: Event) -> None:
        try:
            location = locate_event(event)
        except (OperationalError, InterfaceError, Event.DoesNotExist):
            raise
        except Exception as error:
            mark_failed(event, describe(error))
            raise
        statuses[location.status if location else "unchanged"] += 1
        for warning in location.warnings if location else ():
            run.warn(warning)

    try:
        _each_event(run, event_ids, locate)
    finally:
        # One step more urgent, so that an event is finished before the next ones are begun.
        queue_sizing(
            with_amplitudes(event_ids), priority=max(job.priority - 1, 0), author=job.author, parent=job
        )
    return dict(statuses)


@job_kind("size", "Compute magnitudes")
def size_events(run: Run, event_ids: list[int]) -> None:
    _each_event(run, event_ids, store_magnitudes)


@receiver(stations_changed)
def bring_in_picks(added: set[str], **_: Any) -> None:
    """Locate again the events that were located without a station which is now known."""
    codes = sorted(added)
    event_ids: set[int] = set()
    for batch in bulk.batches(codes):
        waiting = MissingStation.objects.filter(code__in=batch)
        event_ids.update(waiting.values_list("event", flat=True))
    queue_location(sorted(event_ids), parent=current_job())


def _each_event(run: Run, event_ids: list[int], work: Callable[[Event], object]) -> None:
    """Do the work for every event, and only then fail if it failed for any."""
    failures = []
    for done, event_id in enumerate(event_ids):
        run.progress(done, len(event_ids))
        try:
            work(Event.objects.get(pk=event_id))
        except Event.DoesNotExist:
            logger.info("event %s was merged or deleted before its turn", event_id)
        except (OperationalError, InterfaceError):
            raise
        except Exception as error:
            logger.exception("event %s failed", event_id, extra={"job": run.job.pk, "event": event_id})
            failures.append(f"event {event_id}: {describe(error)}")
    run.progress(len(event_ids))
    if failures:
        raise SeislociError("; ".join(failures))
