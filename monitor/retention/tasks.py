from datetime import timedelta
from typing import Any

from monitor.jobs.models import Priority
from monitor.jobs.registry import job_kind
from monitor.jobs.runner import Run
from monitor.retention import services


@job_kind(services.JOB, "Apply the retention policy", priority=Priority.BULK, every=timedelta(hours=1))
def prune(run: Run) -> dict[str, Any]:
    run.job.message = f"deleted {services.prune(lambda: run.progress(run.job.steps_done + 1))}"
    return {"summary": run.job.message}
