from typing import Any

from monitor.events.job_requests import queue_location
from monitor.jobs.models import Priority
from monitor.jobs.registry import job_kind
from monitor.jobs.runner import Run
from monitor.stations import impact, relocation
from monitor.stations.models import Revision


@job_kind(relocation.JOB_KIND, "Relocate a station's events", priority=Priority.ANALYST)
def relocate_affected(run: Run, revision_id: int) -> dict[str, Any]:
    event_ids = impact.affected_event_ids(Revision.objects.get(pk=revision_id))
    queue_location(event_ids, author=run.job.author, parent=run.job)
    return {"events": len(event_ids)}
