"""What a relocation would do or has done, and how the events of a moved station stand."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import median

from django.db.models import OuterRef, QuerySet, Subquery

from locator import origin_methods
from locator.geodesy import KM_PER_DEG, distance_km
from monitor import spatial
from monitor.events.models import Event, Location, Origin, ReviewStatus
from monitor.jobs.models import Job
from monitor.relocation import causes
from monitor.relocation.models import Move, Outcome, Relocation
from monitor.stations.models import Revision

NEIGHBOURHOOD_KM = 10.0


@dataclass(frozen=True, slots=True)
class ModelChange:
    before: str
    after: str
    count: int


@dataclass(frozen=True, slots=True)
class Summary:
    """``outcomes`` counts the events by outcome; the figures are over those that have a solution.

    A change of depth is positive downwards, and the largest is that of greatest size.
    """

    outcomes: dict[str, int]
    median_shift_km: float | None
    largest_shift_km: float | None
    median_depth_change_km: float | None
    largest_depth_change_km: float | None
    median_rms_before_s: float | None
    median_rms_after_s: float | None
    model_changes: list[ModelChange]
    groups: list[causes.Group]


def summarise(relocation: Relocation) -> Summary:
    compared = ("rms_s", "depth_km", "model")
    columns = ("outcome", "shift_km", *compared, *(f"old_origin__{name}" for name in compared))
    rows = list(relocation.moves.order_by().values(*columns))
    shifts = [row["shift_km"] for row in rows if row["shift_km"] is not None]
    fits, depths, models = (
        [pair for row in rows if None not in (pair := (row[f"old_origin__{name}"], row[name]))]
        for name in compared
    )
    deepening = [after - before for before, after in depths]
    changed_models = Counter((before, after) for before, after in models if after and before != after)
    return Summary(
        outcomes=dict(Counter(row["outcome"] for row in rows)),
        median_shift_km=median(shifts) if shifts else None,
        largest_shift_km=max(shifts, default=None),
        median_depth_change_km=median(deepening) if deepening else None,
        largest_depth_change_km=max(deepening, key=abs, default=None),
        median_rms_before_s=median(before for before, _ in fits) if fits else None,
        median_rms_after_s=median(after for _, after in fits) if fits else None,
        model_changes=[ModelChange(*pair, number) for pair, number in changed_models.most_common()],
        groups=causes.named(relocation.cause).groups(relocation),
    )


def moves(relocation: Relocation) -> QuerySet[Move]:
    """The farthest first, without the events that were left out as up to date."""
    return relocation.moves.exclude(outcome=Outcome.UNCHANGED).select_related("event", "old_origin")


@dataclass(frozen=True, slots=True)
class AffectedEvent:
    """``shift_km`` is how far our epicentre lies from the last one before the change."""

    event: Event
    relocated: bool
    shift_km: float | None


def affected_events(revision: Revision, event_ids: Sequence[int]) -> list[AffectedEvent]:
    ours = Origin.objects.filter(event=OuterRef("pk"), reported=False).order_by("-pk").values("pk")
    events = Event.objects.annotate(
        before=Subquery(ours.filter(created_at__lt=revision.time)[:1]),
        after=Subquery(ours.filter(created_at__gte=revision.time)[:1]),
    ).in_bulk(event_ids)
    origins = Origin.objects.in_bulk({pk for e in events.values() for pk in (e.before, e.after) if pk})
    runs = Location.objects.filter(event__in=event_ids, created_at__gte=revision.time)
    relocated = set(runs.values_list("event_id", flat=True))
    return [
        AffectedEvent(
            event, pk in relocated, _distance_km(origins.get(event.before), origins.get(event.after))
        )
        for pk in event_ids
        if (event := events.get(pk))
    ]


def has_clusters() -> bool:
    return Relocation.objects.filter(cause=causes.RELATIVE, committed_at__isnull=False).exists()


def placed_near(origin: Origin) -> QuerySet[Event]:
    """The events that double differences have placed, near enough to be compared with one at this origin."""
    placed = Event.objects.filter(preferred_origin__method=origin_methods.RELATIVE).exclude(
        review_status=ReviewStatus.REJECTED
    )
    return spatial.within_radius(placed, origin.latitude, origin.longitude, NEIGHBOURHOOD_KM / KM_PER_DEG)


def latest_for_stations(revision: Revision) -> Relocation | None:
    return Relocation.objects.filter(cause=causes.STATION, arguments__revision=revision.pk).first()


def latest_station_job(revision: Revision) -> Job | None:
    return Job.objects.filter(key=station_job_key(revision)).order_by("pk").last()


def station_job_key(revision: Revision) -> str:
    return f"relocate-station:{revision.pk}"


def _distance_km(a: Origin | None, b: Origin | None) -> float | None:
    return distance_km(a, b) if a and b else None
