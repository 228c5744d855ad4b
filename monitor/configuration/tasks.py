"""The moments at which a waiting model may find its region."""

from typing import Any

from django.dispatch import receiver

from monitor.configuration.services import adopt_first_model
from monitor.events.signals import events_imported, loose_picks_added
from monitor.jobs.runner import current_job
from monitor.profiles.queries import use_of
from monitor.profiles.signals import model_added
from monitor.stations.signals import stations_changed


@receiver((model_added, stations_changed))
def look_at_the_stations(**_: Any) -> None:
    adopt_first_model()


@receiver((events_imported, loose_picks_added))
def look_at_the_picks(event_ids: list[int] | None = None, **_: Any) -> None:
    if (version := adopt_first_model(event_ids)) and (job := current_job()):
        job.warnings.append(use_of(version.value.model))
