"""Each method's settings, for the panels and the API alike, and the forms for relations and sites."""

from typing import Any

from django import forms

from locator.errors import InputError
from monitor.source.models import KnownSite, Method, SiteRelation

MAX_TABLE_BYTES = 1_000_000


class DepthForm(forms.Form):
    low_hz = forms.FloatField(label="Band from (Hz)", required=False, min_value=0.01, max_value=10)
    high_hz = forms.FloatField(label="to (Hz)", required=False, min_value=0.01, max_value=10)
    min_distance_deg = forms.FloatField(label="Least distance (°)", initial=25, min_value=0, max_value=100)
    max_depth_km = forms.FloatField(label="Greatest depth (km)", initial=700, min_value=10, max_value=700)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name in ("low_hz", "high_hz"):
            self.fields[name].widget.attrs["placeholder"] = "by the noise"

    def clean(self) -> None:
        if not self.errors and (self.cleaned_data["low_hz"] is None) != (
            self.cleaned_data["high_hz"] is None
        ):
            raise forms.ValidationError("Give both corners of the band, or neither.")


class CodaForm(forms.Form):
    site = forms.CharField(label="Yield as at", required=False, widget=forms.Select)
    assume_explosion = forms.BooleanField(label="Assume an explosion", required=False)
    low_hz = forms.FloatField(label="Band from (Hz)", initial=0.5, min_value=0.3, max_value=8)
    high_hz = forms.FloatField(label="to (Hz)", initial=5, min_value=0.3, max_value=8)
    t_star_s = forms.FloatField(
        label="t* (s)",
        required=False,
        min_value=0,
        max_value=2,
        widget=forms.NumberInput({"placeholder": "the site's"}),
    )
    station_terms = forms.BooleanField(label="Station terms from nearby events", initial=True, required=False)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        from locator.source.yields import RELATIONS

        super().__init__(*args, **kwargs)
        names = [
            *(relation.name for relation in RELATIONS),
            *SiteRelation.objects.values_list("name", flat=True),
        ]
        self.fields["site"].widget = forms.Select(
            choices=[("", "no yield"), *((name, name) for name in names)]
        )


class ScreeningForm(forms.Form):
    echo_depth = forms.BooleanField(
        label="Take the depth from depth phases, where they resolve it", initial=True, required=False
    )


SETTINGS_FORMS: dict[str, type[forms.Form]] = {
    Method.DEPTH: DepthForm,
    Method.CODA: CodaForm,
    Method.SCREENING: ScreeningForm,
}


class RelationForm(forms.ModelForm):
    table = forms.CharField(
        label="Shots of known yield",
        max_length=MAX_TABLE_BYTES,
        strip=False,
        widget=forms.Textarea(
            {"rows": 10, "class": "mono", "placeholder": "mb,yield_kt\n5.5,20\n5.9,62\n6.1,170"}
        ),
        help_text="Paste a table whose header names mb and yield_kt; other columns are ignored.",
    )

    class Meta:
        model = SiteRelation
        fields = ["name", "t_star_s", "medium"]
        labels = {"t_star_s": "t* (s)"}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.instance.pk:
            self.initial["table"] = "mb,yield_kt\n" + "".join(
                f"{mb},{kt}\n" for mb, kt in self.instance.shots
            )

    def clean_table(self) -> None:
        from locator.source.tables import read_shots

        try:
            self.instance.shots = [
                list(shot) for shot in read_shots(self.cleaned_data["table"].encode(), name="the table")
            ]
        except InputError as error:
            raise forms.ValidationError(str(error)) from error


class SiteForm(forms.ModelForm):
    class Meta:
        model = KnownSite
        fields = ["name", "kind", "latitude", "longitude", "radius_km"]


class SiteTableForm(forms.Form):
    table = forms.FileField(
        help_text="Columns name, latitude and longitude; radius_km and kind if you have them."
    )

    def clean_table(self) -> Any:
        if self.cleaned_data["table"].size > MAX_TABLE_BYTES:
            raise forms.ValidationError("The file is larger than 1 MB; split it.")
        return self.cleaned_data["table"]
