from datetime import timedelta
from typing import Any

from django.conf import settings
from django.dispatch import receiver

from monitor.calibration import previews, queries
from monitor.calibration.models import Policy, ReadingTable, Residual
from monitor.calibration.services import ground_truth, network, references, training, versions
from monitor.events.calibrations import ActiveCalibration, provides_calibration
from monitor.events.models import Event
from monitor.events.services import locate
from monitor.events.signals import event_reviewed, events_imported, origin_preferred
from monitor.jobs.registry import job_kind
from monitor.jobs.runner import Run
from monitor.relocation import causes
from monitor.relocation.models import Relocation
from monitor.stations.signals import stations_changed
from monitor.waveforms.signals import picks_measured


@provides_calibration
def active() -> ActiveCalibration:
    return queries.applied(queries.active_version())


def has_references() -> bool:
    return ReadingTable.objects.exists() or queries.reference_events().exists()


@job_kind(
    "calibrate",
    "Update the calibration",
    every=timedelta(hours=settings.CALIBRATION_EVERY_H),
    when=has_references,
)
def calibrate(run: Run) -> dict[str, Any]:
    result = training.update(run)
    run.progress(1, 1, result["summary"])
    return result


@job_kind(ground_truth.JOB, "Mark reference events")
def mark_references(run: Run, **arguments: Any) -> dict[str, Any]:
    return ground_truth.mark(run, **arguments)


def _under_its_version(relocation: Relocation, event: Event) -> locate.Attempt:
    return locate.attempt(event, queries.applied(relocation.version))


def _unless_active(relocation: Relocation) -> str:
    if relocation.version == queries.active_version():
        return ""
    name = relocation.version or "no calibration"
    return f"activate {name} first, or the next automatic location would undo this"


causes.register(
    causes.Cause(
        name=versions.RELOCATION_CAUSE,
        label="a calibration",
        attempt=_under_its_version,
        obstacle=_unless_active,
        tabs_template="calibration/tabs.html",
        groups=previews.by_training,
    )
)


@job_kind(network.JOB, "Calibrate the network from its picks", patience=timedelta(hours=1))
def calibrate_network(run: Run, query: str) -> dict[str, Any]:
    result = network.learn(run, query)
    run.progress(1, 1, result["summary"])
    return result


def _as_if_adopted(relocation: Relocation, event: Event) -> locate.Attempt:
    profiles = network.profiles_with(network.offer_of(relocation))
    return locate.attempt(event, queries.applied(relocation.version), profiles)


def _unless_adopted(relocation: Relocation) -> str:
    if not network.is_adopted(network.offer_of(relocation)):
        return "adopt the model and corrections first, under From picks alone"
    return _unless_active(relocation)


causes.register(
    causes.Cause(
        name=network.CAUSE,
        label="a calibration from picks alone",
        attempt=_as_if_adopted,
        obstacle=_unless_adopted,
        tabs_template="calibration/tabs.html",
        groups=previews.by_training,
    )
)


@receiver([event_reviewed, origin_preferred, picks_measured])
def learn_from_review(event: Event, signal: object, **_: Any) -> None:
    """An event that is a reference, or was one, has changed."""
    if signal is origin_preferred and not event.is_reviewed:
        return
    latest = queries.whole_versions().filter(imported=False, network__isnull=True)[:1]
    if (
        queries.reference_events().filter(pk=event.pk).exists()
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
