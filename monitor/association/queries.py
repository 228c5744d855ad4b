"""The picks of a span of time, and what association made of each."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

from django.db.models import Count, Max, Q, QuerySet
from django.db.models.functions import Trunc

from locator.model import station_label
from locator.times import EPOCH
from monitor.association.models import SPREAD, STRETCH, Outcome, Stretch, stretch_of
from monitor.events.models import Event, Pick

WAITING, UNSEEN = "waiting", "unseen"
SITE_REASONS = {
    WAITING: "Association has yet to look at it.",
    UNSEEN: "No reason is stored. Associate its time again to get one.",
}
# Picks are counted by the shortest of these that gives a span no more bins than this.
_BINS = {
    "minute": timedelta(minutes=1),
    "hour": timedelta(hours=1),
    "day": timedelta(days=1),
    "month": timedelta(days=31),
    "year": timedelta(days=366),
}
_MAX_BINS = 200


@dataclass(frozen=True, slots=True)
class Shown:
    """``reason`` is empty for a pick that has an event."""

    station: str
    phase: str
    time: datetime
    probability: float | None
    author: str
    event_id: int | None
    doubtful: bool
    reason: str


@dataclass(frozen=True, slots=True)
class Bin:
    station: str
    start: datetime
    end: datetime
    picks: int
    associated: int


def pick_key(station: str, time: datetime) -> str:
    """Names a pick within its stretch, whichever row stands for it."""
    return f"{station} {(time - EPOCH) % STRETCH // timedelta(microseconds=1)}"


def latest_time() -> datetime | None:
    """About when the picks end."""
    loose = Pick.objects.filter(event=None, removed=False).aggregate(time=Max("time"))["time"]
    held = Event.objects.filter(pick_count__gt=0, time__isnull=False).order_by("-time").first()
    last = held.picks.aggregate(time=Max("time"))["time"] if held else None
    return max(filter(None, (loose, last)), default=None)


def picks_in(start: datetime, end: datetime, stations: Sequence[str] = ()) -> QuerySet[Pick]:
    """Onsets alone. ``stations`` are written as CODE or NET.CODE."""
    events = Event.objects.filter(time__range=(start - 2 * SPREAD, end + SPREAD))
    picks = Pick.objects.filter(Q(event=None) | Q(event__in=events), time__range=(start, end), removed=False)
    chosen = Q()
    for network, _, code in (label.rpartition(".") for label in stations):
        chosen |= Q(station__iexact=code, network__iexact=network) if network else Q(station__iexact=code)
    amplitudes = Q(amplitude_nm__isnull=False) & (Q(phase="") | Q(phase__regex="^I?[AV]"))
    return picks.filter(chosen).exclude(amplitudes).exclude(duration_s__isnull=False, use_time=False)


def with_reasons(picks: QuerySet[Pick]) -> list[Shown]:
    columns = ("network", "station", "phase", "time", "probability", "author", "event", "event__doubtful")
    rows = [row for row in picks.order_by("time", "station", "pk").values_list(*columns) if row[3]]
    starts = {stretch_of(row[3]) for row in rows if row[6] is None}
    reasons = {
        (outcome.start, key): reason
        for outcome in Outcome.objects.filter(start__in=starts)
        for reason, keys in outcome.reasons.items()
        for key in keys
    }
    waiting = set(map(stretch_of, Stretch.objects.values_list("start", flat=True).distinct()))
    shown = []
    for network, code, phase, time, probability, author, event_id, doubtful in rows:
        label, start = station_label(network, code), stretch_of(time)
        usual = WAITING if start in waiting else UNSEEN
        reason = "" if event_id else reasons.get((start, pick_key(label, time)), usual)
        shown.append(Shown(label, phase, time, probability, author, event_id, bool(doubtful), reason))
    return shown


def binned(picks: QuerySet[Pick], span: timedelta) -> list[Bin]:
    unit = next((name for name, length in _BINS.items() if span <= _MAX_BINS * length), "year")
    rows = picks.order_by().values_list("network", "station", Trunc("time", unit, tzinfo=UTC))
    return [
        Bin(station_label(network, code), start, start + _BINS[unit], count, associated)
        for network, code, start, count, associated in rows.annotate(Count("pk"), Count("event"))
    ]
