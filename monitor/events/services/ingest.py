"""Storing what files, feeds and the API report. Storing the same thing twice adds nothing."""

import uuid
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import timedelta

from django.db import transaction
from django.utils import timezone

from locator import model
from locator.errors import InputError
from monitor import bulk
from monitor.events import fingerprints, matching, services, signals
from monitor.events.job_requests import EVENTS_PER_JOB, queue_location
from monitor.events.models import (
    AUTOMATIC_AUTHOR,
    Event,
    Pick,
    Report,
)
from monitor.events.services import revisions
from monitor.events.services.joining import join_report
from monitor.events.services.report_rows import (
    Provenance,
    insert_events,
    pick_row,
)
from monitor.jobs.models import FEED_AUTHOR, Job, Priority
from monitor.text import count

# One transaction stores about this much, so that other writers wait for a fraction of a second at most.
PICKS_PER_TRANSACTION = 2000
EVENTS_PER_TRANSACTION = 200

LOCK = "catalogue import"


@dataclass(slots=True)
class Stored:
    """The ids of the events that were made and that were added to, and counts of the rest."""

    added: list[int] = field(default_factory=list)
    updated: list[int] = field(default_factory=list)
    unchanged: int = 0
    picks: int = 0

    @property
    def summary(self) -> str:
        return (
            f"{count(len(self.added), 'event')} added, {len(self.updated):,} updated, "
            f"{self.unchanged:,} unchanged; {count(self.picks, 'new pick')}"
        )


def store_events(
    events: Iterable[model.Event],
    *,
    source: str = "",
    author: str = "",
    parent: Job | None = None,
    batch: str = "",
    example: bool = False,
    synthetic: bool = False,
    locate: bool = True,
    progress: Callable[[int], None] | None = None,
) -> Stored:
    """Store events in bounded memory, and queue their location.

    A revised report, or another agency's, joins the stored event that it tells of. Each transaction holds
    whole events with their jobs, so a call that was cut short is completed by repeating it with the same
    ``batch``. ``events`` should not raise: check a file before storing it.
    """
    provenance = Provenance(source, author or AUTOMATIC_AUTHOR, batch or uuid.uuid4().hex, example, synthetic)
    stored, seen = Stored(), 0
    for group in _groups(events):
        seen += len(group)
        reports = {fingerprints.of_report(event, example): event for event in group}
        with transaction.atomic():
            bulk.lock(LOCK)
            changed = _store_group(reports, provenance, stored)
            stored.unchanged += len(group) - len(changed)
            if changed:
                signals.events_imported.send(Event, event_ids=list(changed))
            if locate:
                priority = Priority.FRESH if seen <= EVENTS_PER_JOB else Priority.BULK
                with_picks = [event_id for event_id, has_picks in changed.items() if has_picks]
                queue_location(with_picks, priority=priority, author=author, parent=parent)
        if progress:
            progress(seen)
    return stored


@transaction.atomic
def store_loose_picks(picks: Sequence[model.Pick]) -> list[int]:
    """Store picks that belong to no event yet, and return the ids of those that were not known."""
    times = [pick.time for pick in picks if pick.time]
    if len(times) < len(picks):
        raise InputError("a pick without an event needs a time")
    if not picks:
        return []
    bulk.lock(LOCK)
    margin = timedelta(seconds=0.01)
    neighbours = Pick.objects.filter(
        station__in={pick.station for pick in picks}, time__range=(min(times) - margin, max(times) + margin)
    ).only("network", "station", "phase", "time", "amplitude_nm", "backazimuth")
    new = _unknown(picks, neighbours.iterator())
    ids = bulk.reserve_ids(Pick, len(new))
    bulk.insert(Pick, [pick_row(pk, None, pick) for pk, pick in zip(ids, new, strict=True)])
    if ids:
        signals.loose_picks_added.send(Pick, pick_ids=ids)
    return ids


@transaction.atomic
def store_late_picks(event_id: int, picks: Sequence[model.Pick], author: str) -> list[int]:
    """Add the picks that an event lacks and queue its location; returns the ids of the new ones."""
    with services.changing(event_id, author, "picks") as edit:
        rows = services.add_picks(edit, _unknown(picks, edit.event.picks.all()))
    if rows:
        queue_location([event_id], author=author)
    return [row.pk for row in rows]


def _unknown(picks: Iterable[model.Pick], stored: Iterable[Pick]) -> list[model.Pick]:
    new = {(pick.network, *services.pick_identity(pick)): pick for pick in picks}
    for row in stored:
        new.pop((row.network, *services.pick_identity(row)), None)
    return list(new.values())


def _groups(events: Iterable[model.Event]) -> Iterator[list[model.Event]]:
    group: list[model.Event] = []
    picks = 0
    for event in events:
        group.append(event)
        picks += len(event.picks)
        if picks >= PICKS_PER_TRANSACTION or len(group) >= EVENTS_PER_TRANSACTION:
            yield group
            group, picks = [], 0
    if group:
        yield group


def _store_group(reports: dict[str, model.Event], provenance: Provenance, stored: Stored) -> dict[int, bool]:
    """Returns the events that changed, each with whether it gained picks."""
    changed = _take_again(reports, provenance, stored)
    events = list(reports.values())
    named = revisions.withdrawn_ids(events)
    found = matching.find_stored(events, provenance.batch, provenance.example)
    matches = [match or named.get(event.id) for event, match in zip(events, found, strict=True)]
    latest = revisions.latest_reports(filter(None, matches))
    new_ids = insert_events(
        [e for e, match in zip(events, matches, strict=True) if match is None], provenance
    )
    stored.added += new_ids
    accounts, unused_ids = [], iter(new_ids)
    for (fingerprint, event), match in zip(reports.items(), matches, strict=True):
        event_id = match or next(unused_ids)
        standing = revisions.Standing(event, latest.get((event_id, event.id)))
        new_picks = len(event.picks) if match is None else join_report(match, standing, provenance)
        if new_picks is not None:
            changed[event_id] = new_picks > 0
            stored.picks += new_picks
            stored.updated += [match] if match else []
        accounts.append(
            {
                "event_id": event_id,
                "fingerprint": fingerprint,
                "public_id": event.id,
                "source": provenance.source,
                "batch": provenance.batch,
                "type": event.type,
                "made_at": event.updated,
                "taken_at": None if standing.is_stale else timezone.now(),
            }
        )
    bulk.insert(Report, accounts)
    return changed


def _take_again(reports: dict[str, model.Event], provenance: Provenance, stored: Stored) -> dict[int, bool]:
    """Take the known accounts out of ``reports``. One that its agency has gone back to counts once more."""
    known = list(Report.objects.filter(fingerprint__in=list(reports)))
    latest, changed = revisions.latest_reports({row.event_id for row in known}), {}
    for row in known:
        event = reports.pop(row.fingerprint)
        # A server that sends an old answer again has gone back to it. An old file is only old.
        if row.batch == provenance.batch and not provenance.author.startswith(FEED_AUTHOR):
            continue
        standing = revisions.Standing(event, latest[row.event_id, row.public_id])
        if standing.is_stale or (standing.earlier == row and event.updated == row.made_at):
            continue
        if (
            standing.earlier != row
            and (new_picks := join_report(row.event_id, standing, provenance)) is not None
        ):
            changed[row.event_id] = new_picks > 0
            stored.updated.append(row.event_id)
        Report.objects.filter(pk=row.pk).update(
            type=event.type, made_at=event.updated, taken_at=timezone.now()
        )
    return changed
