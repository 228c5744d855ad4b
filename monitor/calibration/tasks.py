from datetime import timedelta
from typing import Any

from django.conf import settings
from django.dispatch import receiver

from monitor.calibration import references, relocations, trainer, versions
from monitor.calibration.models import Policy, ReadingTable, Residual, Version
from monitor.events.calibrations import ActiveCalibration, provides_calibration
from monitor.events.models import Event
from monitor.events.signals import event_reviewed, events_imported, origin_preferred
from monitor.jobs.models import Priority
from monitor.jobs.registry import job_kind
from monitor.jobs.runner import Run
from monitor.stations.signals import stations_changed
from monitor.waveforms.signals import picks_measured


@provides_calibration
def active() -> ActiveCalibration:
    return versions.applied(versions.active_version())


def has_references() -> bool:
    return ReadingTable.objects.exists() or references.reference_events().exists()


@job_kind(
    "calibrate",
    "Update the calibration",
    every=timedelta(hours=settings.CALIBRATION_EVERY_H),
    when=has_references,
)
def calibrate(run: Run) -> dict[str, Any]:
    result = trainer.update(run)
    run.progress(1, 1, result["summary"])
    return result


@job_kind("relocate", "Relocate under a calibration")
def relocate(run: Run, relocation_id: int, stage: str) -> None:
    relocations.fan_out(run, relocation_id, stage)


@job_kind("relocate_events", "Relocate events", priority=Priority.BULK)
def relocate_events(run: Run, move_ids: list[int], stage: str) -> None:
    relocations.advance(run, move_ids, stage)


@receiver([event_reviewed, origin_preferred, picks_measured])
def learn_from_review(event: Event, signal: object, **_: Any) -> None:
    """An event that is a reference, or was one, has changed."""
    if signal is origin_preferred and not event.is_reviewed:
        return
    latest = Version.objects.filter(imported=False)[:1]
    if (
        references.reference_events().filter(pk=event.pk).exists()
        or Residual.objects.filter(version__in=list(latest), catalogue_event_id=event.pk).exists()
    ):
        references.queue_update()


@receiver(events_imported)
def learn_from_agencies(**_: Any) -> None:
    if Policy.current().agencies:
        references.queue_update()


@receiver(stations_changed)
def learn_from_moves(moved: set[str], **_: Any) -> None:
    if moved and has_references():
        references.queue_update()
