"""Each station's state now, and its figures over a period of days."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from statistics import median
from typing import TYPE_CHECKING

from django.db.models import Max, Min
from django.utils import timezone

from monitor.health import queries, services, streams
from monitor.health.models import StationDay
from monitor.stations.models import Station
from monitor.stations.queries import station_finder

if TYPE_CHECKING:
    from locator.health import Drift

SILENT_AFTER = timedelta(hours=2)
# Waveforms this old are an archive's: their station is not expected to send more.
DORMANT_AFTER = timedelta(days=90)
# Worst first: the map's tone and symbol for each state.
STATES = {
    "silent": ("bad", "cross"),
    "late": ("warn", "diamond"),
    "up": ("ok", "triangle"),
    "picks only": ("accent", "square"),
    "dormant": ("muted", "diamond"),
    "closed": ("muted", "circle"),
}


@dataclass(frozen=True, slots=True, kw_only=True)
class Period:
    first: date
    last: date

    @classmethod
    def ending(cls, last: date | None = None, days: int = services.PERIOD_DAYS) -> "Period":
        last = min(last or date.max, timezone.now().date())
        return cls(first=last - timedelta(days=days - 1), last=last)

    @property
    def days(self) -> int:
        return (self.last - self.first).days + 1


@dataclass(frozen=True, slots=True, kw_only=True)
class StationHealth:
    """``state`` and ``latency_s`` are of this moment. ``drift`` counts its days from the period's first."""

    station: Station
    state: str
    last_sample: datetime | None
    latency_s: float | None
    availability: float | None
    gap_count: int | None
    noise_nm: float | None
    noise_level: float | None
    share_picked: float | None
    drift: "Drift | None"

    @property
    def tone(self) -> str:
        return STATES[self.state][0]

    @property
    def remarks(self) -> list[str]:
        remarks = []
        if self.noise_level is not None and self.noise_level > 1:
            remarks.append("noisier than the high model")
        if self.noise_level is not None and self.noise_level < 0:
            remarks.append("under the low model: check the response")
        if self.drift and self.drift.significant:
            remarks.append("residuals drift")
        return remarks


def summarise(period: Period, only: Station | None = None) -> list[StationHealth]:
    """Every station that has samples or picks in the period, or has lately had samples; worst first."""
    rows = StationDay.objects.all() if only is None else only.days.all()
    days: dict[int, list[StationDay]] = defaultdict(list)
    for row in rows.filter(day__range=(period.first, period.last)).defer("spectra"):
        days[row.station_id].append(row)
    began = dict(rows.exclude(channel="").order_by().values_list("station").annotate(Min("day")))
    heard = streams.last_samples(only.code if only else None)
    find = station_finder(code for _, code in heard)
    last_samples: dict[int, datetime] = {}
    for (network, code), time in sorted(heard.items(), key=lambda item: item[1]):
        if (station := find(network, code)) and only in (None, station):
            last_samples[station.pk] = time
    expected = [pk for pk, time in last_samples.items() if timezone.now() - time <= DORMANT_AFTER]
    event_count = queries.counted_events(period.first, period.last).count()
    found = [
        _health(
            station,
            days[station.pk],
            period,
            began.get(station.pk),
            last_samples.get(station.pk),
            event_count,
        )
        for station in Station.objects.filter(pk__in={*days, *expected}).select_related("network")
    ]
    return sorted(
        found, key=lambda item: (list(STATES).index(item.state), not item.remarks, item.station.label)
    )


def latest_day() -> date | None:
    """The last day for which there are samples or events, to offer where the present has none."""
    events = queries.counted_events(date.min, timezone.now().date()).aggregate(last=Max("time"))
    times = [time for time in (events["last"], *streams.last_samples().values()) if time]
    return max(times).date() if times else None


def _health(
    station: Station,
    days: Sequence[StationDay],
    period: Period,
    began: date | None,
    last_sample: datetime | None,
    event_count: int,
) -> StationHealth:
    from locator.health import measure_drift

    now = timezone.now()
    latency = max(now - last_sample, timedelta()) if last_sample else None
    if station.end and station.end < now:
        state = "closed"
    elif latency is None or latency > DORMANT_AFTER:
        lately = any(now.date() - row.day <= DORMANT_AFTER for row in days)
        state = "picks only" if lately else "dormant"
    else:
        state = "up" if latency <= services.ON_TIME else "late" if latency <= SILENT_AFTER else "silent"
    residuals_s = {
        (row.day - period.first).days: row.residual_s for row in days if row.residual_s is not None
    }
    noises_nm = [row.noise_nm for row in days if row.noise_nm is not None]
    levels = [row.noise_level for row in days if row.noise_level is not None]
    availability = _availability(days, period, began, now)
    return StationHealth(
        station=station,
        state=state,
        last_sample=last_sample,
        latency_s=None if latency is None else latency.total_seconds(),
        availability=availability,
        gap_count=None if availability is None else sum(row.gap_count for row in days),
        noise_nm=median(noises_nm) if noises_nm else None,
        noise_level=median(levels) if levels else None,
        share_picked=min(sum(row.events_picked for row in days) / event_count, 1.0) if event_count else None,
        drift=measure_drift(list(residuals_s), list(residuals_s.values())),
    )


def _availability(
    days: Sequence[StationDay], period: Period, began: date | None, now: datetime
) -> float | None:
    """From the station's first day with samples on; a day without a row had none."""
    if began is None or began > period.last:
        return None

    def elapsed(first: date, last: date) -> timedelta:
        start, end = queries.day_span(first, last)
        return min(end, now) - start

    covered = sum(
        (elapsed(row.day, row.day) * row.availability for row in days if row.availability), timedelta()
    )
    return covered / max(elapsed(max(began, period.first), period.last), timedelta(seconds=1))
