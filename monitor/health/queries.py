"""The days that health is measured over, and the events that count in them."""

from datetime import UTC, date, datetime, time, timedelta

from django.db.models import QuerySet

from monitor.events.models import Event, ReviewStatus


def day_span(first: date, last: date | None = None) -> tuple[datetime, datetime]:
    return datetime.combine(first, time(), UTC), datetime.combine(
        (last or first) + timedelta(days=1), time(), UTC
    )


def counted_events(first: date, last: date | None = None) -> QuerySet[Event]:
    """The events that a station could have picked: those with picks and a place, and not rejected."""
    start, end = day_span(first, last)
    events = Event.objects.filter(time__gte=start, time__lt=end, pick_count__gt=0, latitude__isnull=False)
    return events.exclude(review_status=ReviewStatus.REJECTED)
