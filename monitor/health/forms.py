"""What the health pages and their API routes can be asked."""

from datetime import date
from typing import Any

from django import forms
from django.core.validators import MinValueValidator

from monitor.health.services import PERIOD_DAYS
from monitor.health.summary import Period
from monitor.stations.filters import NO_NETWORK

POOLS = [("up", "that are up now"), ("reporting", "that report at all"), ("listed", "in the inventory")]


class PeriodForm(forms.Form):
    days = forms.IntegerField(
        required=False, min_value=1, max_value=3660, widget=forms.NumberInput({"placeholder": PERIOD_DAYS})
    )
    until = forms.DateField(
        required=False,
        validators=[MinValueValidator(date(1900, 1, 1))],
        widget=forms.DateInput({"placeholder": "yyyy-mm-dd", "size": 10}),
        input_formats=["%Y-%m-%d"],
    )

    def period(self) -> Period:
        """What is not valid takes its default."""
        self.is_valid()
        return Period.ending(self.cleaned_data.get("until"), self.cleaned_data.get("days") or PERIOD_DAYS)


class CapabilityForm(forms.Form):
    show = forms.ChoiceField(
        choices=[("magnitude", "smallest magnitude"), ("error", "location error")], required=False
    )
    stations = forms.ChoiceField(choices=POOLS, required=False)
    network = forms.CharField(
        label=f"Network ({NO_NETWORK} for none)",
        required=False,
        max_length=32,
        widget=forms.TextInput({"placeholder": "all", "size": 5}),
    )
    needed = forms.IntegerField(
        label="Stations needed",
        required=False,
        min_value=3,
        max_value=20,
        widget=forms.NumberInput({"placeholder": 4}),
    )
    magnitude = forms.FloatField(
        label="Error at magnitude",
        required=False,
        min_value=-3,
        max_value=10,
        widget=forms.NumberInput({"placeholder": "large"}),
    )
    without = forms.CharField(
        required=False, max_length=2000, widget=forms.TextInput({"placeholder": "codes, or click them"})
    )
    latitude = forms.FloatField(label="Add at latitude", required=False, min_value=-90, max_value=90)
    longitude = forms.FloatField(required=False, min_value=-180, max_value=360)
    noise_nm = forms.FloatField(
        label="Its noise (nm)",
        required=False,
        min_value=0.001,
        max_value=1e6,
        widget=forms.NumberInput({"placeholder": "typical"}),
    )

    def clean(self) -> dict[str, Any] | None:
        if not self.errors and (self.cleaned_data["latitude"] is None) != (
            self.cleaned_data["longitude"] is None
        ):
            raise forms.ValidationError("A station to add needs a latitude and a longitude.")
        return super().clean()
