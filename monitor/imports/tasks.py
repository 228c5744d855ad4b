import shutil
import time
from collections.abc import Sequence
from datetime import timedelta
from typing import Any

from monitor.imports import services
from monitor.imports.registry import importer_for
from monitor.jobs.models import Job, JobState
from monitor.jobs.registry import job_kind
from monitor.jobs.runner import Run, run_next

_POLL_S = 0.2


@job_kind("import", "Import a file")
def import_file(run: Run, token: str, name: str, after: Sequence[int] = (), **options: Any) -> dict[str, Any]:
    _wait_for(run, after)
    source = services.staged(token, name).source(author=run.job.author, **options)
    importer = importer_for(source)
    result = importer.store(source, run)
    for warning in source.warnings:
        run.warn(warning)
    run.job.message = result.get("summary", "")
    return {"kind": importer.kind, **result}


@job_kind(
    "clear_uploads", "Clear old uploads", every=timedelta(hours=6), when=lambda: bool(services.stale_files())
)
def clear_uploads(run: Run) -> None:
    for path in services.stale_files():
        if path.is_dir():
            shutil.rmtree(path)
        else:
            path.unlink()


def _wait_for(run: Run, job_ids: Sequence[int]) -> None:
    """Do each of these imports if no worker has begun it, so that none waits for a worker that waits."""
    for job_id in job_ids:
        earlier = Job.objects.filter(pk=job_id)
        run_next(earlier.filter(state=JobState.QUEUED))
        while earlier.filter(state=JobState.RUNNING).exists():
            run.progress(0, message="waiting for the stations and models")
            time.sleep(_POLL_S)
