from typing import Any

from django import forms
from django.core.validators import MaxValueValidator, MinValueValidator

from monitor.filters import TimeField
from monitor.text import words
from monitor.waveforms.models import EARLIEST, LATEST


def _time(label: str) -> TimeField:
    limits = [MinValueValidator(EARLIEST), MaxValueValidator(LATEST)]
    widget = forms.DateTimeInput({"placeholder": "2024-03-01 12:00"})
    return TimeField(label=f"{label} (UTC)", validators=limits, widget=widget)


def _stations() -> forms.CharField:
    return forms.CharField(required=False, max_length=2000, widget=forms.TextInput({"placeholder": "all"}))


class ViewerForm(forms.Form):
    time = _time("From")
    stations = _stations()


class ScanForm(forms.Form):
    start = _time("From")
    end = _time("Until")
    stations = _stations()

    def clean_stations(self) -> list[str]:
        return words(self.cleaned_data["stations"])

    def clean(self) -> dict[str, Any]:
        values = self.cleaned_data
        if values.get("start") and values.get("end") and values["end"] <= values["start"]:
            self.add_error("end", "This must come after the start.")
        return values
