from datetime import UTC, datetime, timedelta
from typing import Any

from django import forms
from django.core.validators import MaxValueValidator, MinValueValidator

from monitor.filters import TimeField
from monitor.text import words

EARLIEST, LATEST = datetime(1000, 1, 1, tzinfo=UTC), datetime(9000, 1, 1, tzinfo=UTC)
USUAL_SPAN = timedelta(minutes=10)
MAX_STATIONS = 200


def _time(label: str) -> TimeField:
    limits = [MinValueValidator(EARLIEST), MaxValueValidator(LATEST)]
    widget = forms.DateTimeInput({"placeholder": "2024-03-01 12:00"})
    return TimeField(label=f"{label} (UTC)", required=False, validators=limits, widget=widget)


class SpanForm(forms.Form):
    """An end that is left out lies the usual span from the other."""

    start = _time("From")
    end = _time("Until")
    stations = forms.CharField(
        required=False, max_length=2000, widget=forms.TextInput({"placeholder": "all"})
    )
    around = _time("About")

    def clean_stations(self) -> list[str]:
        codes: list[str] = words(self.cleaned_data["stations"])
        if len(codes) > MAX_STATIONS:
            raise forms.ValidationError(f"Name at most {MAX_STATIONS} stations, or none for all.")
        return codes

    def clean(self) -> dict[str, Any]:
        values = self.cleaned_data
        start, end, around = values.get("start"), values.get("end"), values.get("around")
        if around and not (start or end):
            start, end = around - USUAL_SPAN / 10, around + USUAL_SPAN / 4
        if start and end and end <= start:
            self.add_error("end", "This must come after the start.")
        return values | {
            "start": start or (end and end - USUAL_SPAN),
            "end": end or (start and start + USUAL_SPAN),
        }
