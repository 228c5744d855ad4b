import shutil
from datetime import timedelta
from typing import Any

from monitor.imports import services
from monitor.imports.registry import importer_for
from monitor.jobs.registry import job_kind
from monitor.jobs.runner import Run


@job_kind("import", "Import a file")
def import_file(run: Run, token: str, name: str, **options: Any) -> dict[str, Any]:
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
