from django.db import models

from monitor.stations.models import Station


class StationDay(models.Model):
    """One station's UTC day. There is no row for a day on which it gave neither samples nor picks."""

    station = models.ForeignKey(Station, models.CASCADE, related_name="days", db_index=False)
    day = models.DateField(db_index=True)

    channel = models.TextField(blank=True, help_text="The one measured, as LOC.CHA; empty without waveforms.")
    availability = models.FloatField(
        null=True, help_text="The share of the day, or of today so far, with samples."
    )
    gap_count = models.PositiveIntegerField(default=0)
    longest_gap_s = models.FloatField(default=0.0)
    latency_s = models.FloatField(null=True, help_text="The greatest that was seen while the day ran.")

    spectra = models.JSONField(default=dict, help_text="By hour, dB at locator.health.PERIODS_S.")
    failed_hours = models.JSONField(default=list, help_text="Those that gave no spectrum.")
    noise_nm = models.FloatField(null=True, help_text="RMS displacement at 1–5 Hz, of the median spectrum.")
    noise_level = models.FloatField(null=True, help_text="0 on Peterson's low model, 1 on his high one.")
    noise_note = models.TextField(blank=True, help_text="Why an hour's noise could not be measured.")

    events_picked = models.PositiveIntegerField(default=0)
    residual_s = models.FloatField(null=True, help_text="The median of its first-P residuals.")

    class Meta:
        ordering = ["day", "id"]
        constraints = [models.UniqueConstraint(fields=["station", "day"], name="station_day")]

    def __str__(self) -> str:
        return f"{self.station} on {self.day}"

    @property
    def tried_hours(self) -> set[int]:
        return {*map(int, self.spectra), *self.failed_hours}
