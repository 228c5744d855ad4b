"""Measuring the stations' days."""

import math
from collections import defaultdict
from collections.abc import Iterable
from datetime import date, datetime, timedelta
from statistics import median
from typing import Any

from django.db import transaction
from django.utils import timezone

from locator.errors import SeislociError
from locator.traveltime.phases import FIRST_P
from monitor.events.models import Arrival, Pick
from monitor.health import streams
from monitor.health.models import StationDay
from monitor.health.queries import counted_events, day_span
from monitor.jobs.models import Job
from monitor.jobs.services import enqueue
from monitor.stations.queries import station_finder

PERIOD_DAYS = 30
# Samples that are no older than this are on their way, not missing.
ON_TIME = timedelta(minutes=10)
PERIOD_JOB, DAY_JOB, NOISE_JOB = "health-period", "health-day", "health-noise"


def queue_period(last: date, days: int = PERIOD_DAYS, author: str = "") -> Job:
    title = f"Measure the stations' {days} days up to {last}"
    return enqueue(
        PERIOD_JOB, {"until": last.isoformat(), "days": days}, title=title, author=author, key=title
    )


def queue_days(last: date, count: int, parent: Job) -> list[Job]:
    """Queue the measuring of so many days up to ``last``, latest first, but not of empty ones."""
    days = (last - timedelta(days=back) for back in range(count))
    return [
        enqueue(
            DAY_JOB,
            {"day": day.isoformat()},
            title=f"Measure the stations on {day}",
            key=f"{DAY_JOB}:{day}",
            parent=parent,
        )
        for day in days
        if streams.any_between(*day_span(day))
        or counted_events(day).exists()
        or StationDay.objects.filter(day=day).exists()
    ]


def measure_day(day: date, parent: Job | None = None) -> int:
    """Bring a day's rows up to date, and queue the noise of hours that lack it. Returns their number."""
    before = {row.station_id: row for row in StationDay.objects.filter(day=day)}
    columns: dict[int, dict[str, Any]] = defaultdict(dict)
    unmeasured = []
    for station_id, values, hours in _waveform_columns(day):
        row = before.get(station_id)
        latencies_s = [
            value for value in (values["latency_s"], row.latency_s if row else None) if value is not None
        ]
        columns[station_id] = values | {"latency_s": max(latencies_s, default=None)}
        if hours - (row.tried_hours if row else set()):
            unmeasured.append(station_id)
    for station_id, values in _pick_columns(day).items():
        columns[station_id] |= values
    # The noise job owns the other columns, so they are left as they are.
    measured = [
        "channel",
        "availability",
        "gap_count",
        "longest_gap_s",
        "latency_s",
        "events_picked",
        "residual_s",
    ]
    with transaction.atomic():
        StationDay.objects.filter(
            pk__in=[row.pk for station_id, row in before.items() if station_id not in columns]
        ).delete()
        StationDay.objects.bulk_create(
            (StationDay(station_id=station_id, day=day, **values) for station_id, values in columns.items()),
            update_conflicts=True,
            unique_fields=["station", "day"],
            update_fields=measured,
        )
        for station_id in unmeasured:
            arguments = {"station_id": station_id, "day": day.isoformat()}
            enqueue(
                NOISE_JOB,
                arguments,
                key=f"{NOISE_JOB}:{station_id}:{day}",
                parent=parent,
                periodic=bool(parent and parent.periodic),
            )
    return len(columns)


def forget_failures(day: date) -> None:
    """Have the hours without a spectrum tried again: their response may have come since."""
    StationDay.objects.filter(day=day).exclude(noise_note="").update(failed_hours=[], noise_note="")


def measure_noise(station_id: int, day: date) -> None:
    """Add the spectrum of each finished hour that has not been tried."""
    from locator import health
    from locator.waveforms import ResponseError

    row = StationDay.objects.filter(station=station_id, day=day).select_related("station").first()
    if row is None:
        return
    find = station_finder([row.station.code])
    for channel in streams.vertical_channels(*day_span(day), code=row.station.code):
        hours = _hour_stretches(channel, day) if find(channel.network, channel.station) == row.station else {}
        for hour in sorted(set(hours) - row.tried_hours):
            try:
                power_db = health.measure_noise(streams.read(channel, *hours[hour]))
            except SeislociError as error:
                row.noise_note = str(error)
                row.failed_hours.append(hour)
                if isinstance(error, ResponseError):
                    row.failed_hours += sorted(set(hours) - row.tried_hours)
                    break
            else:
                row.spectra[str(hour)] = [
                    None if math.isnan(db) else round(db, 1) for db in power_db.tolist()
                ]
    typical = health.typical_spectrum(list(row.spectra.values()))
    StationDay.objects.filter(pk=row.pk).update(
        spectra=row.spectra,
        failed_hours=row.failed_hours,
        noise_note=row.noise_note,
        noise_nm=health.noise_nm(typical),
        noise_level=health.place_between_models(typical),
    )


def _waveform_columns(day: date) -> Iterable[tuple[int, dict[str, Any], set[int]]]:
    """For each station with samples: its id, its columns, and the hours whose noise can be measured."""
    from locator.health import measure_continuity

    now, (start, end) = timezone.now(), day_span(day)
    channels = streams.vertical_channels(start, end)
    find = station_finder(channel.station for channel in channels)
    for channel in channels:
        if station := find(channel.network, channel.station):
            last = max(last for _, last in channel.spans)
            found = measure_continuity(
                channel.spans, start, min(end, max(now - ON_TIME, last)), channel.tolerance_s
            )
            values = {
                "channel": f"{channel.location}.{channel.code}",
                "availability": found.availability,
                "gap_count": found.gap_count,
                "longest_gap_s": found.longest_gap_s,
                "latency_s": max((now - last).total_seconds(), 0.0) if now < end else None,
            }
            yield station.pk, values, set(_hour_stretches(channel, day))


def _hour_stretches(channel: streams.Channel, day: date) -> dict[int, tuple[datetime, datetime]]:
    """The longest stretch without a gap in each finished hour, where that is long enough for a spectrum."""
    from locator.health import measure_continuity
    from locator.health.noise import MIN_LENGTH_S

    found = {}
    for hour in range(24):
        start = day_span(day)[0] + timedelta(hours=hour)
        end = start + timedelta(hours=1)
        stretches = measure_continuity(channel.spans, start, end, channel.tolerance_s).stretches
        first, last = max(stretches, key=lambda stretch: stretch[1] - stretch[0], default=(start, start))
        if end <= timezone.now() - ON_TIME and (last - first).total_seconds() >= MIN_LENGTH_S:
            found[hour] = first, last
    return found


def _pick_columns(day: date) -> dict[int, dict[str, Any]]:
    events = counted_events(day)
    picks = list(
        Pick.objects.filter(event__in=events, removed=False)
        .values_list("network", "station", "event")
        .distinct()
    )
    find = station_finder(code for _, code, _ in picks)
    picked: dict[int, set[int]] = defaultdict(set)
    for network, code, event_id in picks:
        if station := find(network, code):
            picked[station.pk].add(event_id)
    # Picks that the locator set aside count too: a clock that drifts far enough makes all of them suspect.
    arrivals = Arrival.objects.filter(
        origin__in=events.values("preferred_origin"), phase__in=FIRST_P, residual_s__isnull=False
    )
    residuals_s: dict[int, list[float]] = defaultdict(list)
    for network, code, residual_s in arrivals.values_list("pick__network", "pick__station", "residual_s"):
        if (station := find(network, code)) and residual_s is not None:
            residuals_s[station.pk].append(residual_s)
    return {
        station_id: {
            "events_picked": len(ids),
            "residual_s": median(residuals_s[station_id]) if residuals_s[station_id] else None,
        }
        for station_id, ids in picked.items()
    }
