from typing import Any

from django import forms

from monitor.calibration.models import Policy, Version
from monitor.calibration.services.ground_truth import WHICH_ORIGIN
from monitor.filters import TimeField
from monitor.relocation.forms import FILTER_HELP, FilterField

_ACCURACY_HELP = "Nine times in ten the true epicentre is this near. 0 is exact."


class PolicyForm(forms.Form):
    min_stations = forms.IntegerField(label="Fewest stations", min_value=1, max_value=1000)
    max_gap = forms.FloatField(label="Largest azimuthal gap (°)", min_value=0, max_value=360)
    agencies = forms.CharField(
        label="Trusted agencies",
        required=False,
        max_length=2000,
        help_text="Authors of imported origins, such as ISC, with commas between and the best first.",
    )

    def __init__(self, data: Any, policy: Policy) -> None:
        super().__init__(data, initial=vars(policy) | {"agencies": ", ".join(policy.agencies)})

    def clean_agencies(self) -> list[str]:
        return [name for part in self.cleaned_data["agencies"].split(",") if (name := part.strip())]


class KnownSourceForm(forms.Form):
    prefix = "known"  # the event's page has other forms with these fields

    latitude = forms.FloatField(min_value=-90, max_value=90)
    longitude = forms.FloatField(min_value=-180, max_value=180)
    depth_km = forms.FloatField(label="Depth (km)", min_value=-10, max_value=700, initial=0)
    time = TimeField(label="Time (UTC)", required=False, help_text="Leave it empty if it is not known.")
    accuracy_km = forms.FloatField(
        label="Accuracy (km)", required=False, min_value=0, max_value=1000, help_text=_ACCURACY_HELP
    )


class GroundTruthForm(forms.Form):
    prefix = "truth"

    file = forms.FileField(
        label="File of true origins",
        required=False,
        help_text="A table or a bulletin. Its rows find their events by name, or else by time and place.",
    )
    filter = FilterField(label="Or these events", required=False, help_text=FILTER_HELP)
    origin = forms.ChoiceField(label="Each by", choices=list(WHICH_ORIGIN.items()))
    accuracy_km = forms.FloatField(
        label="Accuracy (km)", min_value=0, max_value=1000, help_text=_ACCURACY_HELP
    )
    time_known = forms.BooleanField(label="The origin times are right too", required=False, initial=True)


class RelocationForm(forms.Form):
    version = forms.ModelChoiceField(Version.objects.all(), required=False, empty_label="no calibration")
    filter = FilterField(label="Events", required=False, help_text=FILTER_HELP)


class NetworkForm(forms.Form):
    filter = FilterField(label="Events", required=False, help_text=FILTER_HELP)
