from datetime import date, timedelta

from django.utils import timezone

from monitor.health import queries, services, streams
from monitor.jobs.models import Priority
from monitor.jobs.registry import job_kind
from monitor.jobs.runner import Run


def _news(days: int) -> bool:
    today = timezone.now().date()
    first = today - timedelta(days=days - 1)
    return (
        streams.any_between(*queries.day_span(first, today)) or queries.counted_events(first, today).exists()
    )


@job_kind(
    "health-today",
    "Measure the stations",
    priority=Priority.BULK,
    every=timedelta(minutes=10),
    when=lambda: _news(2),
)
def measure_today(run: Run) -> None:
    # The day before is finished off in the first hours of this one.
    now = timezone.now()
    for day in sorted({now.date(), (now - timedelta(hours=2)).date()}):
        services.measure_day(day, run.job)


@job_kind(
    services.PERIOD_JOB,
    "Measure the stations' last 30 days",
    priority=Priority.BULK,
    every=timedelta(days=1),
    when=lambda: _news(services.PERIOD_DAYS),
)
def measure_period(run: Run, until: str | None = None, days: int = services.PERIOD_DAYS) -> None:
    """Late samples, reviews and relocations change past days too."""
    last = date.fromisoformat(until) if until else timezone.now().date()
    services.queue_days(last, days, run.job)


@job_kind(services.DAY_JOB, "Measure the stations' day", priority=Priority.BULK)
def measure_day(run: Run, day: str) -> dict[str, int]:
    services.forget_failures(date.fromisoformat(day))
    return {"stations": services.measure_day(date.fromisoformat(day), run.job)}


@job_kind(services.NOISE_JOB, "Measure a station's noise", priority=Priority.BULK)
def measure_noise(run: Run, station_id: int, day: str) -> None:
    services.measure_noise(station_id, date.fromisoformat(day))
