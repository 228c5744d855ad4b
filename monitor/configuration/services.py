"""Putting a site's first model to use, and previewing what a change of profile would move."""

from collections.abc import Iterable, Sequence

import numpy as np
from django.db import transaction

from locator.geodesy import to_vector
from locator.profile import Profile
from locator.profile.proposal import MODEL_REACH_KM, region_around
from monitor import bulk
from monitor.configuration import queries
from monitor.events.job_requests import queue_sizing, with_amplitudes
from monitor.events.models import AUTOMATIC_AUTHOR, Event
from monitor.jobs.models import Priority
from monitor.profiles import models
from monitor.profiles import queries as profile_queries
from monitor.profiles import services as profiles
from monitor.relocation import causes
from monitor.relocation import services as relocation
from monitor.relocation.models import Relocation


def adopt_first_model(event_ids: Iterable[int] | None = None) -> models.ProfileVersion | None:
    """Give a site that has chosen no model a profile of its first, round the network's stations.

    Until stations or picks show where the network is, the model waits. Nothing is relocated.
    """
    if not profile_queries.waiting_model():
        return None
    with transaction.atomic():
        bulk.lock(profiles.LOCK)
        waiting = profile_queries.waiting_model()
        region = waiting and region_around(queries.network_stations(event_ids), MODEL_REACH_KM)
        if not (waiting and region):
            return None
        usual = profile_queries.environment_profile()
        profile = Profile(
            name=waiting.name, region=region, model=waiting.value, search=usual.search, picker=usual.picker
        )
        return profiles.save_profile(None, profile, AUTOMATIC_AUTHOR, note="The site's first model.")


def moves_events(before: Profile | None, after: Profile | None) -> bool:
    """Whether a change of profile can change a location."""
    parts = ("region", "model", "mantle", "search", "errors")
    return any(getattr(before, part, None) != getattr(after, part, None) for part in parts)


def preview(row: models.Profile, author: str) -> Relocation:
    """Preview the events in any region that the profile has had. Raises ``InputError`` if there is none."""
    regions = [] if row.is_default else [version.value for version in row.versions.all()]
    return relocation.start(
        cause=causes.PROFILE,
        title=f"With the profile {row}" if row.current or row.is_default else f"Without the profile {row}",
        author=author,
        events=_events_in(regions) if regions else None,
    )


def compute_magnitudes_again(row: models.Profile, author: str) -> int:
    """Queue the magnitudes of the profile's events; returns how many have amplitudes."""
    if row.is_default:
        ids = with_amplitudes(Event.objects.values_list("pk", flat=True))
    else:
        ids = with_amplitudes(_events_in([version.value for version in row.versions.all()]))
    queue_sizing(ids, priority=Priority.BULK, author=author)
    return len(ids)


def _events_in(versions: Sequence[Profile]) -> list[int]:
    """Those that lie in one of the regions, and those that lie nowhere yet."""
    rows = Event.objects.order_by().values_list("pk", "latitude", "longitude")
    table = np.array(list(rows), dtype=float).reshape(-1, 3)
    chosen = np.isnan(table[:, 1])
    vectors = to_vector(*np.nan_to_num(table[:, 1:]).T)
    for region in {version.region for version in versions if version.region}:
        chosen |= region.holds(vectors)
    return [int(pk) for pk in table[chosen, 0]]
