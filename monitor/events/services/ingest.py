"""Storing what files, feeds and the API report. Storing the same thing twice adds nothing."""

import uuid
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import timedelta
from operator import attrgetter
from typing import Any, NamedTuple

from django.db import transaction
from django.db.models import Model
from django.utils import timezone

from locator import model
from locator.errors import InputError
from locator.formats.vocabulary import station_codes
from monitor import bulk
from monitor.events import convert, fingerprints, matching, services, signals, summary
from monitor.events.job_requests import EVENTS_PER_JOB, queue_location
from monitor.events.models import (
    AUTOMATIC_AUTHOR,
    Arrival,
    Change,
    Event,
    FocalMechanism,
    LocationStatus,
    Magnitude,
    Origin,
    Pick,
    Report,
    StationMagnitude,
)
from monitor.events.services import revisions
from monitor.jobs.models import Job, Priority
from monitor.text import count

# One transaction stores about this much, so that other writers wait for a fraction of a second at most.
PICKS_PER_TRANSACTION = 2000
EVENTS_PER_TRANSACTION = 200

LOCK = "catalogue import"
_pick_values = attrgetter(*convert.PICK_FIELDS)

Rows = defaultdict[type[Model], list[dict[str, Any]]]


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


@dataclass(frozen=True, slots=True)
class _Provenance:
    source: str
    author: str
    batch: str
    example: bool
    synthetic: bool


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
    provenance = _Provenance(
        source, author or AUTOMATIC_AUTHOR, batch or uuid.uuid4().hex, example, synthetic
    )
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
    bulk.insert(Pick, [_pick_row(pk, None, pick) for pk, pick in zip(ids, new, strict=True)])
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


def _store_group(reports: dict[str, model.Event], provenance: _Provenance, stored: Stored) -> dict[int, bool]:
    """Returns the events that changed, each with whether it gained picks."""
    changed = _take_again(reports, provenance, stored)
    events = list(reports.values())
    named = revisions.withdrawn_ids(events)
    found = matching.find_stored(events, provenance.batch, provenance.example)
    matches = [match or named.get(event.id) for event, match in zip(events, found, strict=True)]
    latest = revisions.latest_reports(filter(None, matches))
    new_ids = _insert_events(
        [e for e, match in zip(events, matches, strict=True) if match is None], provenance
    )
    stored.added += new_ids
    report_rows, unused_ids = [], iter(new_ids)
    for (fingerprint, event), match in zip(reports.items(), matches, strict=True):
        event_id = match or next(unused_ids)
        standing = revisions.Standing(event, latest.get((event_id, event.id)))
        new_picks = len(event.picks) if match is None else _join(match, standing, provenance)
        if new_picks is not None:
            changed[event_id] = new_picks > 0
            stored.picks += new_picks
            stored.updated += [match] if match else []
        report_rows.append(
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
    bulk.insert(Report, report_rows)
    return changed


def _take_again(reports: dict[str, model.Event], provenance: _Provenance, stored: Stored) -> dict[int, bool]:
    """Take the known accounts out of ``reports``. One that its agency has gone back to counts once more."""
    known = list(Report.objects.filter(fingerprint__in=list(reports)))
    latest, changed = revisions.latest_reports({row.event_id for row in known}), {}
    for row in known:
        event = reports.pop(row.fingerprint)
        standing = revisions.Standing(event, latest[row.event_id, row.public_id])
        if standing.is_stale or (standing.earlier == row and event.updated == row.made_at):
            continue
        if standing.earlier != row and (new_picks := _join(row.event_id, standing, provenance)) is not None:
            changed[row.event_id] = new_picks > 0
            stored.updated.append(row.event_id)
        Report.objects.filter(pk=row.pk).update(
            type=event.type, made_at=event.updated, taken_at=timezone.now()
        )
    return changed


def _insert_events(events: Sequence[model.Event], provenance: _Provenance) -> list[int]:
    event_ids = bulk.reserve_ids(Event, len(events))
    free_picks = iter(bulk.reserve_ids(Pick, sum(len(event.picks) for event in events)))
    free_origins = iter(bulk.reserve_ids(Origin, sum(len(event.origins) for event in events)))
    free_magnitudes = iter(bulk.reserve_ids(Magnitude, sum(len(event.magnitudes) for event in events)))
    free_mechanisms = iter(bulk.reserve_ids(FocalMechanism, sum(len(event.mechanisms) for event in events)))
    rows: Rows = defaultdict(list)
    for event_id, event in zip(event_ids, events, strict=True):
        pick_ids = [next(free_picks) for _ in event.picks]
        origin_ids = [next(free_origins) for _ in event.origins]
        magnitude_ids = [next(free_magnitudes) for _ in event.magnitudes]
        mechanisms = {next(free_mechanisms): mechanism for mechanism in event.mechanisms}
        _add_mechanisms(rows, event_id, event, mechanisms, origin_ids)
        rows[Event].append(
            {
                "id": event_id,
                "public_id": event.id,
                "type": event.type,
                "description": event.description,
                "comments": list(event.comments),
                "example": provenance.example,
                "synthetic": provenance.synthetic,
                "status": LocationStatus.PENDING if event.picks else LocationStatus.REPORTED,
                "preferred_origin_id": _at(origin_ids, event.origin_index),
                "preferred_magnitude_id": _at(magnitude_ids, event.magnitude_index),
                "preferred_mechanism_id": next(iter(mechanisms), None),
                **summary.origin_summary(event.origin),
                **summary.magnitude_summary(event.magnitude),
                "time": matching.event_time(event),
                "pick_count": len(event.picks),
            }
        )
        rows[Change].append(
            {
                "event_id": event_id,
                "revision": 1,
                "author": provenance.author,
                "action": "import",
                "summary": f"Imported from {provenance.source}." if provenance.source else "Imported.",
            }
        )
        rows[Pick] += [_pick_row(pk, event_id, pick) for pk, pick in zip(pick_ids, event.picks, strict=True)]
        for index in range(len(origin_ids)):
            _add_origin(rows, event_id, event, index, origin_ids, pick_ids)
        for magnitude_id, magnitude in zip(magnitude_ids, event.magnitudes, strict=True):
            _add_magnitude(rows, event_id, event, magnitude, magnitude_id, origin_ids, pick_ids)
    _insert(rows)
    return event_ids


def _join(event_id: int, standing: revisions.Standing, provenance: _Provenance) -> int | None:
    """Add what is new in a report to a stored event. Returns how many picks are; ``None`` if nothing is."""
    rows: Rows = defaultdict(list)
    report = standing.report
    with services.changing(event_id, provenance.author, "import") as edit:
        event = edit.event
        event.doubt = ""
        returned = revisions.reinstate(event, standing)
        revised = _revise_picks(edit, standing, provenance)
        known = {services.pick_identity(row): row.pk for row in event.picks.order_by("-removed", "pk")}
        known |= revised.kept
        new_picks = [pick for pick in report.picks if services.pick_identity(pick) not in known]
        known |= {services.pick_identity(row): row.pk for row in services.add_picks(edit, new_picks)}
        pick_ids = [known[services.pick_identity(pick)] for pick in report.picks]

        origins, origin_ids = list(event.origins.all()), []
        free_origins = iter(bulk.reserve_ids(Origin, len(report.origins)))
        for index, origin in enumerate(report.origins):
            # An origin that comes again with its author can then be trusted by that name.
            alike = (row for row in origins if row.author or not (row.reported and origin.author))
            twins = [row for row in alike if matching.same_origin(row, origin)]
            twin = twins[0] if twins else None
            if twins and origin is report.origin and standing.is_revision:
                twin = max(twins, key=lambda row: (row.prime, row.pk))
                twin = None if standing.restates(event, twin) else twin
            origin_ids.append(twin.pk if twin else next(free_origins))
            if twin is None:
                _add_origin(rows, event_id, report, index, origin_ids, pick_ids)

        withdrawn = _follow_rejections(event, report, origin_ids)

        sizes = {(row.type.lower(), round(row.value, 1)) for row in event.magnitudes.all()}
        restated = report.magnitude if standing.restates_magnitude(event) else None
        magnitudes = [
            m for m in report.magnitudes if m is restated or (m.type.lower(), round(m.value, 1)) not in sizes
        ]
        for magnitude_id, magnitude in zip(
            bulk.reserve_ids(Magnitude, len(magnitudes)), magnitudes, strict=True
        ):
            _add_magnitude(rows, event_id, report, magnitude, magnitude_id, origin_ids, pick_ids)

        planes = set(map(_rounded_plane, event.mechanisms.filter(reported=True))) if report.mechanisms else ()
        mechanisms = [each for each in report.mechanisms if _rounded_plane(each) not in planes]
        mechanism_ids = bulk.reserve_ids(FocalMechanism, len(mechanisms))
        _add_mechanisms(rows, event_id, report, dict(zip(mechanism_ids, mechanisms, strict=True)), origin_ids)

        counts = [(len(new_picks), "pick"), (len(rows[Origin]), "origin"), (len(magnitudes), "magnitude")]
        counts += [(revised.number, "revised pick"), (withdrawn, "rejection")]
        counts.append((len(mechanisms), "focal mechanism"))
        news = [count(number, noun) for number, noun in counts if number]
        news += filter(None, [returned, revisions.follow_type(edit, standing)])
        if not news:
            return None
        if standing.is_stale:
            # It is kept as history.
            for row in (*rows[Origin], *rows[Magnitude]):
                row["prime"] = False
        _insert(rows)
        edit.notes[:] = [f"Took {', '.join(news)} from {provenance.source or 'another report'}."]
        if mechanisms:
            event.preferred_mechanism = summary.best_mechanism(event)
        if not (event.is_reviewed or standing.is_stale):
            theirs = _at(origin_ids, report.origin_index)
            if (rows[Origin] or withdrawn) and (
                not event.preferred_origin or event.preferred_origin.reported
            ):
                event.preferred_origin = Origin.objects.get(pk=theirs) if theirs else event.reported_origin
            if not event.magnitude_chosen:
                event.preferred_magnitude = summary.best_magnitude(event)
        # New picks lead to a new location, and that to new magnitudes.
        edit.needs_sizing = False
    return len(new_picks) + revised.number


class _Revised(NamedTuple):
    """``kept`` has the stored picks that stand for the report's, by the latter's identity."""

    number: int
    kept: dict[tuple[Any, ...], int]


def _revise_picks(edit: services.Edit, standing: revisions.Standing, provenance: _Provenance) -> _Revised:
    """Follow what a source now says of readings that it gave before: their phases, amplitudes and switches.

    Once an analyst has worked on the event, the stored picks stay, and are only not doubled.
    """
    event, report = edit.event, standing.report
    if not event.reports.filter(source=provenance.source, public_id__in=_names_of(report)).exists():
        return _Revised(0, {})
    stored = list(event.picks.filter(removed=False).order_by("pk"))
    pairs, left = [], list(report.picks)
    for key in (services.pick_identity, _reading):
        free = defaultdict(list)
        for row in stored:
            free[key(row)].append(row)
        matched = [(free[key(pick)].pop(0) if free[key(pick)] else None, pick) for pick in left]
        pairs += [(row, pick) for row, pick in matched if row]
        left = [pick for row, pick in matched if row is None]
        stored = [row for rows in free.values() for row in rows]
    changed = [(row, pick) for row, pick in pairs if _decided(row) != _decided(pick)]
    by_others = event.changes.exclude(action="import").exclude(author=AUTOMATIC_AUTHOR)
    if not changed or event.is_reviewed or standing.is_stale or by_others.exists():
        return _Revised(0, {services.pick_identity(pick): row.pk for row, pick in pairs})
    services.revise_picks(edit, changed)
    return _Revised(len(changed), {})


def _names_of(report: model.Event) -> list[str]:
    """An id that repeats in its file has a suffix, which it lacked in the first release."""
    return [report.id, report.id.rpartition("-")[0]]


def _reading(pick: Pick | model.Pick) -> tuple[Any, ...]:
    return station_codes(pick.station).station.upper(), pick.time and round(pick.time.timestamp(), 2)


def _decided(pick: Pick | model.Pick) -> tuple[Any, ...]:
    names = (
        *convert.SWITCH_FIELDS,
        "uncertainty_s",
        "backazimuth",
        "duration_s",
        "polarity",
        "amplitude_scale",
    )
    return *services.pick_identity(pick), *(getattr(pick, name) for name in names)


def _follow_rejections(event: Event, report: model.Event, origin_ids: Sequence[int]) -> int:
    """Mark the reported origins that their author has since rejected, with their magnitudes."""
    ids = [pk for pk, origin in zip(origin_ids, report.origins, strict=True) if origin.rejected]
    if not ids:
        return 0
    event.magnitudes.filter(origin__in=ids, reported=True).update(rejected=True)
    return event.origins.filter(pk__in=ids, reported=True, rejected=False).update(rejected=True, prime=False)


def _at(ids: Sequence[int], index: int | None) -> int | None:
    return None if index is None else ids[index]


def _pick_row(pick_id: int, event_id: int | None, pick: model.Pick) -> dict[str, Any]:
    return {
        "id": pick_id,
        "event_id": event_id,
        **dict(zip(convert.PICK_FIELDS, _pick_values(pick), strict=True)),
    }


def _add_origin(
    rows: Rows, event_id: int, report: model.Event, index: int, origin_ids: list[int], pick_ids: list[int]
) -> None:
    origin, origin_id = report.origins[index], origin_ids[index]
    prime, depth_km = origin is report.origin, report.fixed_depth_km
    held = {"depth_km": depth_km} if prime and depth_km is not None else {}
    flags = {"reported": True, "prime": prime, "choices": held}
    rows[Origin].append({"id": origin_id, "event_id": event_id, **flags, **convert.origin_columns(origin)})
    rows[Arrival] += convert.arrival_rows(origin_id, origin, pick_ids)


def _add_magnitude(
    rows: Rows,
    event_id: int,
    report: model.Event,
    magnitude: model.Magnitude,
    magnitude_id: int,
    origin_ids: list[int],
    pick_ids: list[int],
) -> None:
    rows[Magnitude].append(
        {
            "id": magnitude_id,
            "event_id": event_id,
            "origin_id": None if magnitude.origin_index is None else origin_ids[magnitude.origin_index],
            "reported": True,
            "prime": magnitude is report.magnitude,
            **convert.columns(magnitude, convert.MAGNITUDE_FIELDS),
        }
    )
    rows[StationMagnitude] += convert.station_magnitude_rows(magnitude_id, magnitude, pick_ids)


def _add_mechanisms(
    rows: Rows,
    event_id: int,
    report: model.Event,
    by_id: dict[int, model.FocalMechanism],
    origin_ids: list[int],
) -> None:
    rows[FocalMechanism] += [
        {
            "id": mechanism_id,
            "event_id": event_id,
            "origin_id": None if mechanism.origin_index is None else origin_ids[mechanism.origin_index],
            "reported": True,
            "prime": mechanism is report.mechanisms[0],
            **convert.columns(mechanism, convert.MECHANISM_FIELDS),
        }
        for mechanism_id, mechanism in by_id.items()
    ]


def _rounded_plane(mechanism: FocalMechanism | model.FocalMechanism) -> tuple[int, int, int]:
    return round(mechanism.strike), round(mechanism.dip), round(mechanism.rake)


def _insert(rows: Rows) -> None:
    for table in (Event, Change, Pick, Origin, Arrival, Magnitude, StationMagnitude, FocalMechanism):
        bulk.insert(table, rows[table])
