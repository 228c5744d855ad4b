"""The second pass over an event that our pickers found.

It starts from the place that the other picks give, never from its own. So its picks follow from the records
alone, and are taken back when the event proves to lie elsewhere.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import timedelta
from hashlib import sha256

from locator import model
from locator.pick_methods import ARRAY, METHODS, SECOND_PASS
from locator.picking import ClassicPicker
from locator.picking.second_pass import LEAD, TAIL, Expected, look_for, missing_phases, within_reach
from locator.traveltime.phases import onset_type
from monitor.events import convert
from monitor.events import services as events
from monitor.events.job_requests import queue_location
from monitor.events.models import AUTOMATIC_AUTHOR, Event, LocationStatus, Pick
from monitor.events.services import locate
from monitor.events.setup import network_inventory
from monitor.waveforms import job_requests, queries
from monitor.waveforms.models import SecondPass
from monitor.waveforms.queries import Site
from monitor.waveforms.services import own_picks

# The pickers' onsets at the farthest stations come within this time.
_SPAN = timedelta(minutes=15)


def search_event(event: Event) -> int:
    """Make the event's picks of the second pass what the records give now; returns how many changed."""
    basis = _basis(convert.current_picks(event)[1])
    done = SecondPass.objects.filter(event=event, basis=_digest(basis), stale=False)
    if event.is_reviewed or done.exists():
        return 0
    # Data that come from here on find this row, and ask for another pass.
    times = [pick.time for pick in basis if pick.time]
    if times:
        span = {"start": min(times) - LEAD, "end": max(times) + _SPAN}
        SecondPass.objects.update_or_create(event=event, defaults={"basis": "", "stale": False, **span})
    expected = _expected(event, basis) if any(pick.method in METHODS for pick in basis) else []
    found = {_identity(pick): pick for pick in _find(expected)}
    with events.changing(event.pk, AUTOMATIC_AUTHOR, "picks") as edit:
        rows, picks = convert.current_picks(edit.event)
        if edit.event.is_reviewed or _basis(picks) != basis:
            return 0
        held = {
            _identity(pick): row for row, pick in zip(rows, picks, strict=True) if pick.method == SECOND_PASS
        }
        added = events.add_picks(edit, [pick for key, pick in found.items() if key not in held])
        end = max([*times, *(each.time for each in expected)], default=None)
        if end:
            SecondPass.objects.filter(event=event).update(basis=_digest(basis), end=end + TAIL)
        gone = [
            row
            for key, row in held.items()
            if key not in found and own_picks.is_untouched(row, [SECOND_PASS])
        ]
        own_picks.take_back(edit, gone)
        if added or gone:
            queue_location([event.pk], parent=job_requests.leading_job())
    return len(added) + len(gone)


def _basis(picks: Sequence[model.Pick]) -> list[model.Pick]:
    """Amplitudes and single stations' directions are measured later, at no set time, so they have no say."""
    timed = (pick for pick in picks if pick.time and pick.use_time and pick.method != SECOND_PASS)
    onsets = (pick for pick in timed if onset_type(pick.phase) or pick.amplitude_nm is None)
    return sorted(
        (
            pick if pick.method == ARRAY else replace(pick, backazimuth=None, backazimuth_uncertainty=None)
            for pick in onsets
        ),
        key=_identity,
    )


def _identity(pick: model.Pick) -> tuple[str, str, str]:
    return pick.label, onset_type(pick.phase), str(pick.time)


def _digest(basis: Sequence[model.Pick]) -> str:
    return sha256(repr([_identity(pick) for pick in basis]).encode()).hexdigest()


def _expected(event: Event, basis: Sequence[model.Pick]) -> list[Expected]:
    prepared, location = locate.search(event, basis)
    if location.status != LocationStatus.LOCATED:
        return []
    origin = location.solutions[0].to_origin()
    recording = queries.sites_with_data(origin.time, origin.time + _SPAN)
    inventory = network_inventory(basis)
    # A wave must show across an array's elements, which its own detector has looked for.
    stations = [
        inventory.get(site.station, origin.time, site.network) for site in recording if not site.elements
    ]
    near = within_reach(origin, basis, [station for station in stations if station])
    return missing_phases(origin, basis, near, prepared.options)


def _find(expected: Sequence[Expected]) -> Iterator[model.Pick]:
    for each in expected:
        site = Site(each.station.network.upper(), each.station.code.upper())
        settings, spacing_km = queries.picker_settings(site, each.time)
        if settings.enabled and settings.second_pass:
            span = each.time - LEAD, each.time + TAIL
            records, _ = queries.every_record(site, *span)
            taken = _taken(list(own_picks.picks_at(site, *span)))
            if pick := look_for(each, records, ClassicPicker(settings, spacing_km), taken):
                yield pick


def _taken(rows: Sequence[Pick]) -> list[model.Pick]:
    """The onsets that have a pick, or had one that a person threw out."""
    replaced = {row.replaces_id for row in rows}
    return [
        convert.to_pick(row)
        for row in rows
        if row.pk not in replaced
        and (row.removed or row.method != SECOND_PASS)
        and (onset_type(row.phase) or row.amplitude_nm is None)
    ]
