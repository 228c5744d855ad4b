"""Time is associated in stretches of the clock, each from the picks about it alone."""

from datetime import datetime, timedelta

from django.db import models

from locator.times import EPOCH
from monitor.events.models import Event

STRETCH = timedelta(minutes=20)
# The first waves of one event reach every station within this time.
SPREAD = timedelta(minutes=22)


def stretch_of(time: datetime) -> datetime:
    return time - (time - EPOCH) % STRETCH


class Stretch(models.Model):
    """A stretch that waits, since data have come that bear on it. It may be listed more than once."""

    start = models.DateTimeField(db_index=True)

    class Meta:
        db_table = "live_stretch"

    def __str__(self) -> str:
        return f"picks from {self.start:%Y-%m-%d %H:%M}"


class Outcome(models.Model):
    """The latest association of a stretch."""

    start = models.DateTimeField(primary_key=True)
    inputs = models.CharField(max_length=64, help_text="A hash of all that it depended on.")
    reasons = models.JSONField(default=dict, help_text="By reason, the picks that it gave to no event.")

    def __str__(self) -> str:
        return f"association from {self.start:%Y-%m-%d %H:%M}"


class Detection(models.Model):
    """An event to which a stretch gave picks that it may take back, until a person works on the event."""

    event = models.OneToOneField(Event, models.CASCADE, primary_key=True, related_name="detection")
    stretch = models.DateTimeField(db_index=True)
    evidence = models.FloatField(help_text="The natural logarithm of the odds against chance.")
    pick_ids = models.JSONField(default=list)

    def __str__(self) -> str:
        return f"detection of event {self.pk}"
