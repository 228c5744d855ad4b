from django.db import models

from monitor.events.models import Event, Origin


class Spectra(models.Model):
    """An event's latest spectra and their fit. The Mw itself is a ``Magnitude`` of the catalogue."""

    event = models.OneToOneField(Event, models.CASCADE, related_name="spectra")
    origin = models.ForeignKey(Origin, models.SET_NULL, null=True, related_name="+")
    report = models.JSONField(help_text="What `seisloci moment` prints, with each station's curves.")
    switched_off = models.JSONField(default=list, help_text="The stations that an analyst has left out.")
    inputs = models.CharField(max_length=64, help_text="A hash of the origin, the profile and the data.")
    updated_at = models.DateTimeField(auto_now=True)

    class Meta:
        verbose_name = "set of spectra"
        verbose_name_plural = "sets of spectra"

    def __str__(self) -> str:
        return f"spectra of event {self.event_id}"
