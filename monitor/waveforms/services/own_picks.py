"""Keeping the pickers' stored picks equal to what the records give now.

Records grow: the next file comes, or the horizontals after the vertical. A pick that was made on less is then
replaced or withdrawn. What a person has read, changed or thrown out is never touched, and is not picked
again.
"""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Callable, Sequence
from datetime import datetime, timedelta

from django.db.models import QuerySet

from locator import model
from locator.pick_methods import METHODS, SECOND_PASS
from locator.traveltime.phases import onset_type
from monitor.events import services as events
from monitor.events import signals
from monitor.events.job_requests import queue_location
from monitor.events.models import AUTOMATIC_AUTHOR, Pick
from monitor.events.services import ingest
from monitor.stations.codes import rows_of
from monitor.waveforms.job_requests import leading_job
from monitor.waveforms.models import Withdrawal
from monitor.waveforms.queries import Site

# Formats keep times to 0.1 ms, and a digitiser's stamps jitter by about as much.
_SAME_TIME = timedelta(milliseconds=0.25)
# While its record still grows, a pick that moves by less than this share of the resolution is left as it is.
_UNSETTLED_SHARE = 0.2


def picks_at(site: Site, start: datetime, end: datetime) -> QuerySet[Pick]:
    """The site's timed picks, removed ones too, but for those that a picker has withdrawn."""
    rows = Pick.objects.filter(rows_of([(site.network, site.station)]), withdrawal=None)
    return rows.filter(time__range=(start, end)).order_by("time", "pk")


def is_untouched(row: Pick, methods: Sequence[str] = METHODS) -> bool:
    """Whether one of these pickers made it here, and no person has had a say in it since."""
    ours = row.automatic and row.method in methods and row.author == row.method and not row.public_id
    return ours and row.use_time and not row.phase_fixed and not (row.event and row.event.is_reviewed)


def update_picks(
    site: Site,
    fresh: Sequence[model.Pick],
    span: tuple[datetime, datetime],
    resolution: timedelta,
    *,
    has_data: Callable[[datetime], bool],
    settled_until: datetime | None = None,
) -> int:
    """Make ``fresh`` the pickers' picks of this span, and return how many were stored.

    A pick stays where the records have gone from the archive, since nothing then speaks against it.
    """
    rows = list(picks_at(site, span[0] - 2 * resolution, span[1] + 2 * resolution).select_related("event"))
    superseded = {row.replaces_id for row in rows if row.automatic and row.author == row.method}
    rows = [row for row in rows if not (row.removed and row.pk in superseded)]
    times = [row.time for row in rows if row.time]
    stale = {
        row.pk: row
        for row, time in zip(rows, times, strict=True)
        if is_untouched(row) and not row.removed and span[0] <= time < span[1] and has_data(time)
    }
    changed = []
    for pick in fresh:
        assert pick.time
        near = rows[bisect_left(times, pick.time - resolution) : bisect_right(times, pick.time + resolution)]
        slack = resolution * _UNSETTLED_SHARE if settled_until and pick.time >= settled_until else None
        if same := [row for row in near if _says(row, pick, slack)]:
            for row in same:
                stale.pop(row.pk, None)
        else:
            changed.append((pick, [row for row in near if _is_same_wave(row, pick)]))
    added, replaced = [], []
    for pick, twins in changed:
        if any(
            row.removed or not is_untouched(row) for row in twins if row.method != SECOND_PASS or row.removed
        ):
            continue
        if held := next((row for row in twins if row.pk in stale and row.event_id), None):
            replaced.append((stale.pop(held.pk), pick))
        else:
            added.append(pick)
    withdraw(list(stale.values()), replaced)
    return len(ingest.store_loose_picks(added)) + len(replaced)


def withdraw(rows: Sequence[Pick], replaced: Sequence[tuple[Pick, model.Pick]] = ()) -> None:
    """Take picks back, or put others in their place. Their events are located again."""
    by_event: dict[int | None, list[Pick]] = defaultdict(list)
    for row in rows:
        by_event[row.event_id].append(row)
    loose = Pick.objects.filter(pk__in=[row.pk for row in by_event.pop(None, [])], event=None)
    loose.filter(arrivals=None, station_magnitudes=None).delete()
    Withdrawal.objects.bulk_create(Withdrawal(pick=row) for row in loose)
    loose.update(removed=True)
    for event_id in sorted({*by_event, *(row.event_id for row, _ in replaced)}, key=lambda pk: pk or 0):
        assert event_id
        with events.changing(event_id, AUTOMATIC_AUTHOR, "picks") as edit:
            if not edit.event.is_reviewed:
                take_back(edit, by_event[event_id])
                events.revise_picks(edit, [pair for pair in replaced if pair[0].event_id == event_id])
                queue_location([event_id], parent=leading_job())
    if times := [row.time for row in (*rows, *(row for row, _ in replaced)) if row.method in METHODS]:
        signals.picks_withdrawn.send(Pick, times=times)


def take_back(edit: events.Edit, rows: Sequence[Pick]) -> None:
    events.remove_picks(edit, rows)
    Withdrawal.objects.bulk_create((Withdrawal(pick=row) for row in rows), ignore_conflicts=True)


def _says(row: Pick, pick: model.Pick, slack: timedelta | None) -> bool:
    """Association may have renamed a pick's phase; all else must be as the picker gives it."""
    assert row.time
    assert pick.time
    if row.method != pick.method or (
        row.phase != pick.phase and row.replaces_id is None and not row.event_id
    ):
        return False
    if slack and _is_same_wave(row, pick):
        return abs(row.time - pick.time) <= slack
    fields = ("channel", "probability", "uncertainty_s", "polarity")
    return abs(row.time - pick.time) <= _SAME_TIME and all(
        getattr(row, name) == getattr(pick, name) for name in fields
    )


def _is_same_wave(row: Pick, pick: model.Pick) -> bool:
    """A reading without a name may be either wave, unless it is only an amplitude."""
    if not row.phase:
        return row.amplitude_nm is None
    return (onset_type(row.phase) or row.phase) == (onset_type(pick.phase) or pick.phase)
