from typing import Any

from locator.errors import InputError
from monitor.events.models import Event
from monitor.jobs.models import Priority
from monitor.jobs.registry import job_kind
from monitor.jobs.runner import Run
from monitor.source.models import Analysis
from monitor.source.services import ANALYSIS_JOB


@job_kind(ANALYSIS_JOB, "Analyse a source", priority=Priority.ANALYST)
def analyse(run: Run, event_id: int, method: str, settings: dict[str, Any]) -> dict[str, Any]:
    from monitor.source import methods

    event = Event.objects.filter(pk=event_id).select_related("preferred_origin").first()
    if event is None or event.preferred_origin is None:
        raise InputError("the event is gone, or has no origin")
    outcome = methods.run(method, event, event.preferred_origin, settings, run.warn)
    analysis, _ = Analysis.objects.get_or_create(
        job=run.job,
        defaults={
            "event": event,
            "origin": event.preferred_origin,
            "method": method,
            "settings": settings | outcome.context,
            "result": outcome.report(),
            "curves": outcome.report(curves=True),
            "author": run.job.author,
        },
    )
    return {"analysis": analysis.pk}
