"""Following an agency's later accounts of an event under one id, in the order that they were made.

That is the order of the accounts' own times where both give one, and otherwise that in which they came.
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from django.db.models import F
from django.utils import timezone

from locator import model
from locator.event_types import WITHDRAWN
from locator.pick_methods import METHODS
from monitor.events.job_requests import queue_location
from monitor.events.models import AUTOMATIC_AUTHOR, Event, Magnitude, Origin, Report, ReviewStatus
from monitor.events.services.edit import Edit

Key = tuple[int, str]  # a stored event, and the id under which it was reported

# Formats round an origin by less than this, in degrees and in seconds.
_SAME_DEG, _SAME_S = 1e-4, 0.011


@dataclass(frozen=True, slots=True)
class Standing:
    """An account, and the latest one under its id that was taken before it, if there is one."""

    report: model.Event
    earlier: Report | None

    @property
    def is_stale(self) -> bool:
        times = self.report.updated, self.earlier and self.earlier.made_at
        return bool(times[0] and times[1] and times[0] < times[1])

    @property
    def is_revision(self) -> bool:
        return self.earlier is not None and not self.is_stale

    def restates(self, event: Event, twin: Origin) -> bool:
        """Whether the account's preferred origin is news, although a stored one is much the same.

        It is if the agency has gone back to it, or has dated a small change.
        """
        origin = self.report.origin
        if not (self.is_revision and origin and twin.reported):
            return False
        latest = event.origins.filter(reported=True, prime=True, author=twin.author).order_by("pk").last()
        moved = max(abs(origin.latitude - twin.latitude), abs(origin.longitude - twin.longitude)) > _SAME_DEG
        moved |= abs((origin.time - twin.time).total_seconds()) > _SAME_S
        return twin != latest or (
            moved and bool(self.report.updated and self.earlier and self.earlier.made_at)
        )

    def restates_magnitude(self, event: Event) -> bool:
        size = self.report.magnitude
        if not (self.is_revision and size):
            return False
        theirs = Magnitude.objects.filter(event=event, reported=True, prime=True, rejected=False)
        latest = theirs.filter(author=size.author).order_by("pk").last()
        said = (size.type.lower(), round(size.value, 1))
        return latest is None or (latest.type.lower(), round(latest.value, 1)) != said


def latest_reports(event_ids: Iterable[int]) -> dict[Key, Report]:
    rows = Report.objects.filter(event__in=list(event_ids)).order_by(
        F("taken_at").asc(nulls_first=True), "pk"
    )
    return {(row.event_id, row.public_id): row for row in rows}


def withdrawn_ids(reports: Iterable[model.Event]) -> dict[str, int]:
    """The stored events that bare withdrawals name. Having no origin, those are known by their ids alone."""
    names = [report.id for report in reports if report.type == WITHDRAWN and not report.origins]
    found = defaultdict(set)
    for name, event_id in (
        Report.objects.filter(public_id__in=names).values_list("public_id", "event") if names else ()
    ):
        found[name].add(event_id)
    return {name: ids.pop() for name, ids in found.items() if len(ids) == 1}


def follow_type(edit: Edit, standing: Standing) -> str:
    """Take over a new type or a withdrawal, unless a person has decided. Returns what was taken."""
    event, said, earlier = edit.event, standing.report.type, standing.earlier
    if not said or said == event.type or standing.is_stale:
        return ""
    if not event.type and said != WITHDRAWN and not standing.is_revision:
        event.type = said
        return "its type"
    by_person = event.is_reviewed and event.reviewed_by != AUTOMATIC_AUTHOR
    if not earlier or earlier.type == said or by_person:
        return ""
    if said == WITHDRAWN:
        return _withdraw(event, standing.report)
    if event.changes.filter(details__has_key="type").exists() and event.type != WITHDRAWN:
        return ""
    event.type = said
    if event.pick_count:
        # The type sets the priors.
        queue_location([event.pk])
    return f"its type ({said})"


def reinstate(event: Event, standing: Standing) -> str:
    """An event that only its agency withdrew stands again when that reports it again."""
    withdrawn = event.review_status == ReviewStatus.REJECTED and event.reviewed_by == AUTOMATIC_AUTHOR
    if not (
        withdrawn and event.type == WITHDRAWN and standing.is_revision and standing.report.type != WITHDRAWN
    ):
        return ""
    event.review_status, event.reviewed_by, event.reviewed_at = ReviewStatus.AUTOMATIC, "", None
    event.type = standing.report.type
    return "its return"


def _withdraw(event: Event, report: model.Event) -> str:
    """An event that another agency or our own pickers have seen too stays, with a comment."""
    others = [row for (_, name), row in latest_reports([event.pk]).items() if name != report.id]
    if any(row.type != WITHDRAWN for row in others) or event.picks.filter(author__in=METHODS).exists():
        event.comments = [*event.comments, f"{report.id} was withdrawn by its agency."]
    elif event.is_edited_by_hand:
        event.comments = [*event.comments, f"{report.id} was withdrawn by its agency, after work on it here."]
    else:
        event.type, event.review_status = WITHDRAWN, ReviewStatus.REJECTED
        event.reviewed_by, event.reviewed_at = AUTOMATIC_AUTHOR, timezone.now()
    return "its withdrawal"
