"""UTC times as text and as seconds, and spans of them."""

from collections.abc import Iterable
from datetime import UTC, datetime, timedelta

EPOCH = datetime(1970, 1, 1, tzinfo=UTC)

Span = tuple[datetime, datetime]  # the end is not included


def format_time(time: datetime) -> str:
    """ISO 8601 with a Z: to the millisecond, or to the microsecond where the time has them."""
    precision = "microseconds" if time.microsecond % 1000 else "milliseconds"
    return time.astimezone(UTC).replace(tzinfo=None).isoformat(timespec=precision) + "Z"


def to_seconds(time: datetime) -> float:
    """Seconds since 1970; unlike the platform's clock functions, this works for any year."""
    return (time - EPOCH).total_seconds()


def from_seconds(seconds: float) -> datetime:
    return EPOCH + timedelta(seconds=seconds)


def joined_spans(spans: Iterable[Span], within: timedelta = timedelta()) -> list[Span]:
    """In order, with those made one that overlap, or lie no further apart than ``within``."""
    joined: list[Span] = []
    for start, end in sorted(spans):
        if joined and start - joined[-1][1] <= within:
            joined[-1] = joined[-1][0], max(joined[-1][1], end)
        else:
            joined.append((start, end))
    return joined
