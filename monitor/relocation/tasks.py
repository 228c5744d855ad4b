from typing import Any

from monitor.events.job_requests import queue_location
from monitor.jobs.models import Priority
from monitor.jobs.registry import job_kind
from monitor.jobs.runner import Run
from monitor.relocation import services, station_picks
from monitor.stations.models import Revision


@job_kind("relocate", "Preview or commit a relocation")
def relocate(run: Run, relocation_id: int, stage: str) -> None:
    services.fan_out(run, relocation_id, stage)


@job_kind("relocate_events", "Relocate events", priority=Priority.BULK)
def relocate_events(run: Run, move_ids: list[int], stage: str) -> None:
    services.advance(run, move_ids, stage)


@job_kind("relocate-station", "Relocate a station's events", priority=Priority.ANALYST)
def relocate_affected(run: Run, revision_id: int) -> dict[str, Any]:
    event_ids = station_picks.affected_event_ids(Revision.objects.get(pk=revision_id))
    queue_location(event_ids, author=run.job.author, parent=run.job)
    return {"events": len(event_ids)}
