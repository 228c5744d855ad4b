from typing import Any

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models


def _days(name: str, help_text: str) -> "models.PositiveIntegerField[Any, int | None]":
    validators = [MinValueValidator(1), MaxValueValidator(36_500)]
    return models.PositiveIntegerField(
        name, null=True, blank=True, validators=validators, help_text=help_text
    )


class Policy(models.Model):
    """The site's one policy. What is left empty is kept for ever."""

    waveform_days = _days("waveforms (days)", "Older day files are cut down to the windows of events.")
    waveform_gb = models.FloatField(
        "archive (GB)",
        null=True,
        blank=True,
        validators=[MinValueValidator(1e-6)],
        help_text="So are the oldest, while the archive is larger than this.",
    )
    before_s = models.PositiveIntegerField(
        "before an event (s)",
        default=120,
        validators=[MaxValueValidator(86_400)],
        help_text="Kept before its origin.",
    )
    after_s = models.PositiveIntegerField(
        "after an event (s)",
        default=300,
        validators=[MaxValueValidator(86_400)],
        help_text="Kept after its last pick.",
    )
    picked_only = models.BooleanField(
        "only stations with picks",
        default=False,
        help_text="An event without picks still keeps all stations.",
    )
    pick_days = _days("unassociated picks (days)", "Those that no origin has ever used.")
    origin_days = _days(
        "superseded origins (days)", "Only the workers' own, never a person's or an agency's."
    )
    job_days = _days(
        "jobs (days)", "All that have ended. Those that nobody asked for go after a week anyway."
    )

    class Meta:
        verbose_name_plural = "policies"

    def __str__(self) -> str:
        return "retention policy"
