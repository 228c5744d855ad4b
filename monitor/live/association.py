"""Turning loose picks into events as they come.

Each run gathers afresh all the picks of a stretch of time, those that events hold already among them, and
then compares. So a late pick finds its event however rough the first origin was. No pick is ever taken
from an event.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from datetime import datetime, timedelta

from django.db import transaction
from django.db.models import Q

from locator import model
from locator.association import Group, associate
from locator.inventory import Inventory
from locator.profile import Profile
from locator.times import EPOCH
from locator.traveltime import load_model
from monitor.events import convert, matching, services
from monitor.events.job_requests import queue_location
from monitor.events.models import AUTOMATIC_AUTHOR, Event, Pick, ReviewStatus
from monitor.events.setup import network_inventory
from monitor.jobs.models import Job, Priority
from monitor.jobs.runner import Run, current_job
from monitor.jobs.services import enqueue
from monitor.live.models import Stretch
from monitor.profiles.queries import current_profiles
from monitor.stations.models import Station

JOB = "associate"
ACTION = "associate"
STRETCH = timedelta(minutes=10)
# The first waves of one event reach every station within this time.
SPREAD = timedelta(minutes=22)
MAX_RUN = timedelta(hours=1)
# Picks come in bursts; one run serves all that come within this time.
SETTLE_S = 2.0


@transaction.atomic
def note_picks(times: Iterable[datetime]) -> None:
    """Have the picks about these times looked at."""
    starts = {time - (time - EPOCH) % STRETCH for time in times}
    if Stretch.objects.bulk_create(Stretch(start=start) for start in starts):
        _queue(delay_s=SETTLE_S)


def associate_next(run: Run) -> Counter[str]:
    """Work through the latest hour that waits, so that old picks never hold up fresh ones."""
    last = Stretch.objects.order_by("start").last()
    if last is None:
        return Counter()
    stretches = dict(
        Stretch.objects.filter(start__range=(last.start - MAX_RUN, last.start)).values_list("pk", "start")
    )
    start, end = min(stretches.values()), last.start + STRETCH
    window = (start - SPREAD, end + SPREAD)
    events = Event.objects.filter(time__range=(window[0] - SPREAD, window[1]))
    rows = list(Pick.objects.filter(Q(event=None) | Q(event__in=events), time__range=window, removed=False))
    picks = [convert.to_pick(row) for row in rows]
    inventory = network_inventory(picks)
    profile = _profile(picks, inventory)
    found = associate(
        picks,
        inventory,
        model=load_model(profile.model),
        min_stations=profile.association.min_stations,
        min_evidence=profile.association.min_evidence,
    )
    for warning in found.warnings:
        run.warn(warning)

    outcomes: Counter[str] = Counter()
    sizes = Counter(row.event_id for row in rows)
    for group in found.groups:
        members = [rows[index] for index in group.pick_indices]
        # An event at the window's edge is seen only in part, and has its own stretch.
        if any(row.event_id is None and row.time and start <= row.time < end for row in members):
            outcomes[_store(group, members, group.named(picks), sizes, profile, run.job)] += 1
    with transaction.atomic():
        Stretch.objects.filter(pk__in=list(stretches)).delete()
        if Stretch.objects.exists():
            _queue(priority=Priority.NORMAL)
    return outcomes


def _profile(picks: Sequence[model.Pick], inventory: Inventory) -> Profile:
    """The one in which most of the picks' stations stand; of equals, the first of the site's."""
    profiles = current_profiles()
    stations = {station for pick in picks if (station := inventory.of(pick))}
    counts = Counter(profiles.at(station.latitude, station.longitude) for station in stations)
    return max(profiles.all, key=lambda profile: counts[profile])


def _queue(delay_s: float = 0.0, priority: int | None = None) -> None:
    # As a follower of an import, the run is waited for and shown with it.
    job = current_job()
    enqueue(
        JOB, key=JOB, delay_s=delay_s, priority=priority, parent=job if job and not job.periodic else None
    )


@transaction.atomic
def _store(
    group: Group,
    rows: Sequence[Pick],
    picks: Sequence[model.Pick],
    sizes: Counter[int | None],
    profile: Profile,
    job: Job,
) -> str:
    still_loose = Pick.objects.select_for_update().filter(pk__in=[row.pk for row in rows], event=None)
    ids = set(still_loose.values_list("pk", flat=True))
    loose = [(row, pick) for row, pick in zip(rows, picks, strict=True) if row.pk in ids]
    if not loose:
        return "passed over"
    labels = _labels(picks)
    report = model.Event(id="", picks=tuple(picks), origins=(group.origin,))
    event_id = _holder(rows, sizes) or matching.find_stored([report], ACTION, labels["example"])[0]
    outcome = "extended" if event_id else "new"
    if event_id is None:
        if len({(row.network, row.station) for row, _ in loose}) < profile.association.min_stations:
            return "passed over"
        event_id = Event.objects.create(revision=0, **labels).pk
    with services.changing(event_id, AUTOMATIC_AUTHOR, ACTION) as edit:
        services.take_picks(edit, ids)
        services.revise_picks(edit, loose)
    queue_location([event_id], parent=job if job.parent_id else None)
    return outcome


def _holder(rows: Sequence[Pick], sizes: Counter[int | None]) -> int | None:
    """The stored event that these picks are. Parts of it that were taken for events before are merged in."""
    shared = Counter(row.event_id for row in rows if row.event_id)
    same = [pk for pk, count in shared.items() if 2 * count > min(sizes[pk], len(rows))]
    stored = Event.objects.filter(pk__in=same)
    ours = set(stored.filter(review_status=ReviewStatus.AUTOMATIC, reports=None).values_list("pk", flat=True))
    # One that an agency reported or an analyst reviewed comes first, and is never merged away.
    same = sorted(stored.values_list("pk", flat=True), key=lambda pk: (pk in ours, -shared[pk], pk))
    for other in ours.intersection(same[1:]):
        services.merge_events(same[0], other, AUTOMATIC_AUTHOR)
    return same[0] if same else None


def _labels(picks: Sequence[model.Pick]) -> dict[str, bool]:
    """What only the examples' stations have seen is an example too, and no real earthquake."""
    examples = set(Station.objects.filter(example=True).values_list("network__code", "code"))
    made_up = all((pick.network, pick.station) in examples for pick in picks)
    return {"example": made_up, "synthetic": made_up}
