"""The inventory's forms. They read what was typed; the services judge it."""

import re
from typing import Any

from django import forms

from monitor.filters import TimeField
from monitor.stations.models import MAX_CODE_LENGTH, MAX_NAME_LENGTH, MAX_SEED_CODE_LENGTH
from monitor.stations.records import spell_time


class DateField(TimeField):
    """A date or a time in UTC, shown to the microsecond so that saving a form does not round it."""

    widget = forms.TextInput(attrs={"placeholder": "YYYY-MM-DD [hh:mm:ss]"})

    def prepare_value(self, value: Any) -> Any:
        return value if isinstance(value, str) else spell_time(value)


class BookForm(forms.Form):
    comment = forms.CharField(label="Reason, for the history", max_length=1000, required=False)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["comment"] = self.fields.pop("comment")

    @property
    def values(self) -> dict[str, Any]:
        return {name: value for name, value in self.cleaned_data.items() if name != "comment"}


class CodesForm(BookForm):
    network = forms.CharField(max_length=MAX_CODE_LENGTH, required=False)
    code = forms.CharField(label="Station code", max_length=MAX_CODE_LENGTH)


class DatesForm(BookForm):
    start = DateField(label="Start (UTC)", required=False)
    end = DateField(label="End (UTC)", required=False, help_text="Empty while it runs.")


class PlaceForm(DatesForm):
    latitude = forms.FloatField(help_text="Degrees; south is negative.")
    longitude = forms.FloatField(help_text="Degrees; west is negative.")
    elevation_m = forms.FloatField(label="Elevation (m)", initial=0.0)


class EpochForm(PlaceForm):
    name = forms.CharField(label="Site name", max_length=MAX_NAME_LENGTH, required=False)
    field_order = ["latitude", "longitude", "elevation_m", "name"]


class NextEpochForm(EpochForm):
    end_previous = forms.BooleanField(
        label="End the running epoch when this one starts", required=False, initial=True
    )


class NewStationForm(EpochForm, CodesForm):
    field_order = ["network", "code", "name", "latitude", "longitude", "elevation_m"]


class ChannelForm(PlaceForm):
    location = forms.CharField(max_length=MAX_SEED_CODE_LENGTH, required=False)
    code = forms.CharField(label="Channel code", max_length=MAX_SEED_CODE_LENGTH)
    depth_m = forms.FloatField(label="Depth (m)", initial=0.0)
    azimuth = forms.FloatField(label="Azimuth (°)", required=False)
    dip = forms.FloatField(label="Dip (°)", required=False, help_text="−90 is up.")
    sample_rate_hz = forms.FloatField(label="Sample rate (Hz)", required=False)
    sensor = forms.CharField(max_length=MAX_NAME_LENGTH, required=False)
    field_order = ["location", "code", "start", "end", "latitude", "longitude", "elevation_m"]


class NetworkForm(DatesForm):
    code = forms.CharField(label="Network code", max_length=MAX_CODE_LENGTH)
    description = forms.CharField(required=False)
    field_order = ["code", "description"]


class ArrayForm(BookForm):
    code = forms.CharField(
        label="Array code",
        max_length=2 * MAX_CODE_LENGTH + 1,
        help_text="As its picks name it. If no station has this code, one is added at the elements’ middle.",
    )
    name = forms.CharField(max_length=MAX_NAME_LENGTH, required=False)
    elements = forms.CharField(
        widget=forms.Textarea({"rows": 4}),
        required=False,
        help_text="STA or NET.STA (.STA has no network), with * and ? as wildcards. "
        "A click on the map adds or removes one.",
    )

    def clean_elements(self) -> list[str]:
        return re.findall(r"[^\s,;]+", self.cleaned_data["elements"])


class DeleteForm(BookForm):
    confirmation = forms.CharField(label="Type the station’s code to confirm", required=False)
