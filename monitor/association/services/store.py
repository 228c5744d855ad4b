"""Making the catalogue say what a stretch's association has decided, with the fewest changes."""

from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

from django.db.models import Q

from locator import model
from locator.association.candidates import MIN_READINGS
from locator.pick_methods import METHODS, SECOND_PASS
from locator.waveforms import amplitudes
from monitor.association.models import Detection
from monitor.association.scene import Reading, Scene
from monitor.association.services.decide import Proposal
from monitor.errors import ConflictError
from monitor.events import convert
from monitor.events import services as events
from monitor.events.models import AUTOMATIC_AUTHOR, Event, LocationStatus, Pick
from monitor.waveforms.models import Withdrawal
from monitor.waveforms.services.own_picks import take_back

ACTION = "associate"
# A proposal with fewer of a detection's picks is another event.
_MIN_SHARED = 2


@dataclass(slots=True)
class Changes:
    """``event_ids`` are the events whose picks have changed."""

    counts: Counter[str] = field(default_factory=Counter)
    event_ids: set[int] = field(default_factory=set)


def store(scene: Scene, proposals: Sequence[Proposal]) -> Changes:
    """The caller holds the locks, and has read ``scene`` under them. Picks since gone are left out."""
    changes = Changes()
    free = {
        each.original.pk: each for each in scene.readings if each.free and not scene.is_earlier(each.event_id)
    }
    fixed = {row.pk for each in scene.readings if each.original.pk not in free for row in each.rows}
    if any(fixed & each.picks.keys() or {*each.event_ids} - scene.events.keys() for each in proposals):
        raise ConflictError("a person has worked on these events meanwhile")
    proposals = [
        each
        for each in proposals
        if len(free.keys() & each.picks) >= (1 if each.event_ids else min(len(each.picks), MIN_READINGS))
    ]
    targets = _targets(scene, proposals, free, changes)
    wanted = {pk: target for target, each in targets.items() for pk in each.picks if pk in free}
    held: dict[int | None, list[Reading]] = defaultdict(list)
    for reading in free.values():
        held[reading.event_id].append(reading)

    rows = {pk: reading.rows[0] for pk, reading in free.items()}
    for pk, stored in scene.events.items():
        if not stored.detection:
            continue
        decided = pk in targets or stored.detection.stretch == scene.start
        if decided and pk not in targets and stored.is_ours:
            rows |= _withdraw(pk, held[pk], wanted)
            changes.counts["withdrawn"] += 1
            continue
        if leaving := [
            each for each in held[pk] if wanted.get(each.original.pk, None if decided else pk) != pk
        ]:
            rows |= _release(pk, leaving)
            changes.event_ids.add(pk)
        if decided and pk not in targets:
            stored.detection.delete()
            _leave_as_reported(pk)
    for pk, proposal in targets.items():
        picks = [(rows[each], pick) for each, pick in proposal.picks.items() if each in free]
        if _give(scene, pk, proposal, picks):
            changes.event_ids.add(pk)
    if changed := len(changes.event_ids) - changes.counts["new"]:
        changes.counts["changed"] = changed
    return changes


def _targets(
    scene: Scene, proposals: Sequence[Proposal], free: dict[int, Reading], changes: Changes
) -> dict[int, Proposal]:
    """Each proposal's event. A detection keeps its number for as long as most of its picks stay together."""
    targets: dict[int, Proposal] = {}
    merged: set[int] = set()
    for proposal in proposals:
        if proposal.event_ids and merged.isdisjoint(proposal.event_ids):
            # One that an agency reported or a person worked on comes first, and is never merged away.
            first, *others = sorted(proposal.event_ids, key=lambda pk: scene.events[pk].is_ours)
            for other in (pk for pk in others if scene.events[pk].is_ours and pk not in targets):
                events.merge_events(first, other, AUTOMATIC_AUTHOR)
                merged.add(other)
            targets.setdefault(first, proposal)
    new = {number: each for number, each in enumerate(proposals) if not each.event_ids}
    shared = Counter(
        (number, event_id)
        for number, each in new.items()
        for pk in each.picks
        if pk in free and (event_id := free[pk].event_id) and scene.events[event_id].is_ours
    )
    for (number, event_id), count in shared.most_common():
        if count >= _MIN_SHARED and number in new and event_id not in targets:
            targets[event_id] = new.pop(number)
    for proposal in new.values():
        targets[Event.objects.create(revision=0, example=scene.example, synthetic=scene.example).pk] = (
            proposal
        )
        changes.counts["new"] += 1
    return targets


def _withdraw(event_id: int, readings: Sequence[Reading], wanted: dict[int, int]) -> dict[int, Pick]:
    """Delete a detection, and return its picks, which are unassociated again."""
    originals = {each.original.pk: each.original for each in readings}
    Pick.objects.filter(pk__in=list(originals)).update(event=None, removed=False)
    for row in originals.values():
        row.event_id, row.removed = None, False
    events.delete_events(Event.objects.filter(pk=event_id))
    for heir, count in Counter(wanted[pk] for pk in originals if pk in wanted).most_common(1):
        if 2 * count > len(originals):
            with events.changing(heir, AUTOMATIC_AUTHOR, "merge") as edit:
                edit.notes.append(f"Took the place of event {event_id}.")
                edit.details["merged"] = event_id
    return originals


def _release(event_id: int, readings: Sequence[Reading]) -> dict[int, Pick]:
    """Take picks from an event. Its old origins keep their rows, so copies go on in their place."""
    with events.changing(event_id, AUTOMATIC_AUTHOR, ACTION) as edit:
        take_back(edit, [each.rows[0] for each in readings])
        older = (Withdrawal(pick=row) for each in readings for row in each.rows[1:])
        Withdrawal.objects.bulk_create(older, ignore_conflicts=True)
        _forget_measurements(edit, {each.pick.station for each in readings})
    copies = Pick.objects.bulk_create(
        Pick(**convert.columns(each.pick, convert.PICK_FIELDS)) for each in readings
    )
    return {each.original.pk: row for each, row in zip(readings, copies, strict=True)}


def _leave_as_reported(event_id: int) -> None:
    """A reported event that has no onset left has nothing of ours to be located from."""
    with events.changing(event_id, AUTOMATIC_AUTHOR, ACTION) as edit:
        event, standing = edit.event, edit.event.picks.filter(removed=False)
        if (
            event.reported_origin
            and not standing.exclude(author__in=(SECOND_PASS, amplitudes.AUTHOR)).exists()
        ):
            take_back(edit, list(standing.filter(author=SECOND_PASS)))
            event.preferred_origin, event.location = event.reported_origin, None
            event.status, event.message = LocationStatus.REPORTED, ""
            event.flag("epicentre", "")


def _give(scene: Scene, event_id: int, proposal: Proposal, picks: Sequence[tuple[Pick, model.Pick]]) -> bool:
    """Returns whether the event's picks have changed."""
    stored = scene.events.get(event_id)
    coming = [row for row, _ in picks if row.event_id != event_id]
    renamed = [(row, pick) for row, pick in picks if row.phase != pick.phase]
    detected = stored is None or (stored.untouched and (stored.reported or stored.detection is not None))
    # Somebody else's word for an event ends the doubt.
    doubt = proposal.doubt if stored is None or stored.is_ours or stored.event.doubt else ""
    if coming or renamed or (stored and stored.event.doubt != doubt):
        with events.changing(event_id, AUTOMATIC_AUTHOR, ACTION) as edit:
            if bool(doubt) != edit.event.doubtful:
                edit.notes.append("Marked as doubtful." if doubt else "No longer doubtful.")
            edit.event.doubt = doubt
            events.take_picks(edit, [row.pk for row in coming])
            events.revise_picks(edit, renamed)
            if stored:
                _forget_measurements(
                    edit, {row.station for row in (*coming, *dict(renamed)) if row.author in METHODS}
                )
    if detected:
        # The ids of rows that a picker or a measurement has since replaced serve as well.
        fields = {
            "stretch": scene.start,
            "evidence": proposal.evidence,
            "pick_ids": [row.pk for row, _ in picks],
        }
        Detection(event_id=event_id, **fields).save()
    return bool(coming or renamed)


def _forget_measurements(edit: events.Edit, stations: Collection[str]) -> None:
    """These stations' onsets have changed, so what was measured from them is measured again."""
    if edit.event.is_reviewed or not stations:
        return
    standing = edit.event.picks.filter(removed=False, station__in=stations)
    picked = standing.exclude(author=amplitudes.AUTHOR).values("station")
    if not edit.event.reported_origin:
        take_back(edit, list(standing.filter(Q(author=amplitudes.AUTHOR) & ~Q(station__in=picked))))
    edit.event.measurements.filter(station__in=stations).delete()
