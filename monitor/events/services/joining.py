"""Adding what is new in a report to the stored event that it tells of."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

from locator import model
from locator.formats.vocabulary import station_codes
from monitor import bulk
from monitor.events import convert, matching, services, summary
from monitor.events.models import (
    Event,
    FocalMechanism,
    Magnitude,
    Origin,
    Pick,
)
from monitor.events.services import revisions
from monitor.events.services.report_rows import (
    Provenance,
    Rows,
    add_magnitude,
    add_mechanisms,
    add_origin,
    id_at,
    insert_rows,
)
from monitor.text import count


def join_report(event_id: int, standing: revisions.Standing, provenance: Provenance) -> int | None:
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
                add_origin(rows, event_id, report, index, origin_ids, pick_ids)

        withdrawn = _follow_rejections(event, report, origin_ids)

        sizes = {(row.type.lower(), round(row.value, 1)) for row in event.magnitudes.all()}
        restated = report.magnitude if standing.restates_magnitude(event) else None
        magnitudes = [
            m for m in report.magnitudes if m is restated or (m.type.lower(), round(m.value, 1)) not in sizes
        ]
        for magnitude_id, magnitude in zip(
            bulk.reserve_ids(Magnitude, len(magnitudes)), magnitudes, strict=True
        ):
            add_magnitude(rows, event_id, report, magnitude, magnitude_id, origin_ids, pick_ids)

        planes = set(map(_rounded_plane, event.mechanisms.filter(reported=True))) if report.mechanisms else ()
        mechanisms = [each for each in report.mechanisms if _rounded_plane(each) not in planes]
        mechanism_ids = bulk.reserve_ids(FocalMechanism, len(mechanisms))
        add_mechanisms(rows, event_id, report, dict(zip(mechanism_ids, mechanisms, strict=True)), origin_ids)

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
        insert_rows(rows)
        edit.notes[:] = [f"Took {', '.join(news)} from {provenance.source or 'another report'}."]
        if mechanisms:
            event.preferred_mechanism = summary.best_mechanism(event)
        if not (event.is_reviewed or standing.is_stale):
            theirs = id_at(origin_ids, report.origin_index)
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


def _revise_picks(edit: services.Edit, standing: revisions.Standing, provenance: Provenance) -> _Revised:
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
    if not changed or event.is_reviewed or standing.is_stale or event.is_edited_by_hand:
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


def _rounded_plane(mechanism: FocalMechanism | model.FocalMechanism) -> tuple[int, int, int]:
    return round(mechanism.strike), round(mechanism.dip), round(mechanism.rake)
