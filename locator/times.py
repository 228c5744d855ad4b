"""UTC times as text and as seconds."""

from datetime import UTC, datetime, timedelta

EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def format_time(time: datetime) -> str:
    """ISO 8601 with a Z: to the millisecond, or to the microsecond where the time has them."""
    precision = "microseconds" if time.microsecond % 1000 else "milliseconds"
    return time.astimezone(UTC).replace(tzinfo=None).isoformat(timespec=precision) + "Z"


def to_seconds(time: datetime) -> float:
    """Seconds since 1970; unlike the platform's clock functions, this works for any year."""
    return (time - EPOCH).total_seconds()


def from_seconds(seconds: float) -> datetime:
    return EPOCH + timedelta(seconds=seconds)
