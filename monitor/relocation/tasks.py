from datetime import timedelta
from typing import Any

from django.dispatch import receiver

from monitor.events.job_requests import queue_location
from monitor.events.models import Event
from monitor.events.services.locate import Attempt
from monitor.events.signals import event_located
from monitor.jobs.models import Priority
from monitor.jobs.registry import job_kind
from monitor.jobs.runner import Run, current_job
from monitor.jobs.services import enqueue
from monitor.relocation import causes, queries, services, station_picks
from monitor.relocation.models import Relocation
from monitor.stations.models import Revision


@job_kind("relocate", "Preview or commit a relocation", patience=timedelta(hours=1))
def relocate(run: Run, relocation_id: int, stage: str) -> None:
    relocation = Relocation.objects.filter(pk=relocation_id).first()
    if relocation and stage == "preview" and (prepare := causes.named(relocation.cause).prepare):
        prepare(run, relocation)
    services.fan_out(run, relocation_id, stage)


@job_kind("relocate_events", "Relocate events", priority=Priority.BULK)
def relocate_events(run: Run, move_ids: list[int], stage: str) -> None:
    services.advance(run, move_ids, stage)


@job_kind("relocate-station", "Relocate a station's events", priority=Priority.ANALYST)
def relocate_affected(run: Run, revision_id: int) -> dict[str, Any]:
    event_ids = station_picks.affected_event_ids(Revision.objects.get(pk=revision_id))
    queue_location(event_ids, author=run.job.author, parent=run.job)
    return {"events": len(event_ids)}


@job_kind("join-cluster", "Place an event in its cluster")
def join_cluster(run: Run, event_id: int) -> dict[str, Any]:
    from monitor.relocation import relative  # slow to import

    event = Event.objects.filter(pk=event_id).first()
    return {"joined": bool(event and relative.join(run, event))}


@receiver(event_located)
def look_for_a_cluster(event: Event, **_: Any) -> None:
    if (
        event.preferred_origin
        and queries.has_clusters()
        and queries.placed_near(event.preferred_origin).exists()
    ):
        enqueue("join-cluster", {"event_id": event.pk}, key=f"join-cluster:{event.pk}", parent=current_job())


def _solve_together(run: Run, relocation: Relocation) -> None:
    from monitor.relocation import relative

    relative.solve(run, relocation)


def _as_solved(relocation: Relocation, event: Event) -> Attempt:
    from monitor.relocation import relative

    return relative.attempt(relocation, event)


causes.register(
    causes.Cause(
        name=causes.RELATIVE, label="double differences", prepare=_solve_together, attempt=_as_solved
    )
)
