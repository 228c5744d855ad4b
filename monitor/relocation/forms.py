from typing import Any

from django import forms
from django.http import QueryDict


class CommitForm(forms.Form):
    max_shift_km = forms.FloatField(
        label="Skip events that would move over (km)", min_value=0, max_value=20_100, required=False
    )
    replace_reviewed = forms.BooleanField(
        label="Always prefer the new origin",
        help_text="Even over a reviewed one, or one by a higher method.",
        required=False,
    )


FILTER_HELP = "Empty for all. Or filter the event list, and paste its address here."


class FilterField(forms.CharField):
    """A query string of the event list, or the list's whole address."""

    def clean(self, value: Any) -> str:
        text: str = super().clean(value)
        is_address = "?" in text or text.startswith(("/", "http"))
        return text.partition("?")[2].partition("#")[0] if is_address else text


class RelativeForm(forms.Form):
    polygon = forms.CharField(required=False, widget=forms.HiddenInput)
    filter = FilterField(label="Events", required=False, help_text=FILTER_HELP)
    waveforms = forms.BooleanField(
        label="Cross-correlate waveforms",
        required=False,
        initial=True,
        help_text="Where the archive has them.",
    )

    def query(self) -> str:
        parameters = QueryDict(self.cleaned_data["filter"], mutable=True)
        if self.cleaned_data["polygon"]:
            parameters["polygon"] = self.cleaned_data["polygon"]
        return parameters.urlencode(safe=",")
