"""The settings' forms. A profile's fields are made from the declarations in :mod:`locator.profile`."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any, cast

from django import forms

from locator.errors import InputError
from locator.formats import read_layered_model
from locator.profile import Profile
from locator.profile.declaration import Setting
from locator.profile.plain import MAX_NAME_LENGTH
from locator.profile.profiles import GROUPS
from monitor.configuration import typed
from monitor.pages.forms import FilesField
from monitor.profiles import queries
from monitor.profiles.models import Site
from monitor.text import words

MAX_TYPED_CHARACTERS = 50_000
# A STATION0.HYP may list the world's stations before its layers.
MAX_MODEL_BYTES = 10_000_000
# A zip archive of PhaseNet's whole repository.
MAX_WEIGHTS_BYTES = 200_000_000


class Typed(forms.CharField):
    """Text that a function of :mod:`typed` reads."""

    def __init__(self, read: Callable[[str], Any], *, rows: int = 0, **options: Any) -> None:
        widget = forms.Textarea({"rows": rows, "class": "mono"}) if rows else forms.TextInput()
        super().__init__(widget=widget, max_length=MAX_TYPED_CHARACTERS, strip=False, **options)
        self.read = read

    def clean(self, value: Any) -> Any:
        text = super().clean(value)
        try:
            return self.read(text) if text.strip() or self.required else None
        except InputError as error:
            raise forms.ValidationError(str(error)) from error


class SiteForm(forms.ModelForm):
    home = Typed(
        typed.read_view,
        required=False,
        label="Home view",
        help_text="South, west, north and east in degrees. Without one, the map opens on all the events.",
    )

    class Meta:
        model = Site
        fields = ["name", "agency", "home"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.initial["home"] = ", ".join(map(str, self.instance.home or ()))


class VelocityModelForm(forms.Form):
    name = forms.CharField(max_length=MAX_NAME_LENGTH, required=False, help_text="By default the file's.")
    file = forms.FileField(required=False, help_text="A table of layers, or a STATION0.HYP.")
    layers = forms.CharField(
        label="Or type the layers",
        required=False,
        strip=False,
        max_length=MAX_TYPED_CHARACTERS,
        widget=forms.Textarea({"rows": 10, "class": "mono", "placeholder": "0  5.8  3.4\n20  6.5  3.8"}),
        help_text="On each line a layer's top in km below sea level, its P speed and its S speed in km/s."
        " A header line may name other columns: vp_vs, or interface with moho or conrad.",
    )

    def clean(self) -> dict[str, Any]:
        values = self.cleaned_data
        upload, text = values.get("file"), values.get("layers", "")
        if self.errors:
            return values
        if bool(upload) == bool(text.strip()):
            raise forms.ValidationError("Choose a file or type the layers, but not both.")
        if upload and upload.size > MAX_MODEL_BYTES:
            raise forms.ValidationError(f"{upload.name} is too large for a model.")
        try:
            layers = (
                read_layered_model(upload.read(), name=upload.name) if upload else typed.read_layers(text)
            )
        except InputError as error:
            raise forms.ValidationError(str(error)) from error
        return {"layers": replace(layers, name=values["name"] or layers.name)}


class MantleModelForm(forms.Form):
    file = forms.FileField(
        help_text="A model of P speed over depth, latitude and longitude, in NetCDF as IRIS's Earth Model"
        " Collaboration publishes it. Once a profile chooses it, it corrects teleseismic times."
    )


class WeightsForm(forms.Form):
    uploads = FilesField(label="Files", required=False, help_text="Both, or a zip archive that holds them.")
    folder = forms.CharField(
        label="Or a folder on the server", required=False, max_length=1000, help_text="Its full path."
    )

    def clean(self) -> dict[str, Any]:
        values = self.cleaned_data
        if not self.errors and bool(values["uploads"]) == bool(values["folder"]):
            raise forms.ValidationError("Choose the files or name a folder, but not both.")
        if sum(upload.size for upload in values.get("uploads", ())) > MAX_WEIGHTS_BYTES:
            raise forms.ValidationError("These files are too large. The weights take 3 MB.")
        return values


class ProfileForm(forms.Form):
    """Once it is valid, ``cleaned_data["profile"]`` is the profile."""

    name = forms.CharField(max_length=MAX_NAME_LENGTH)
    model = forms.ChoiceField(label="Velocity model")
    mantle = forms.ChoiceField(
        label="3-D mantle", required=False, help_text="Corrects the times of P waves from beyond 15°."
    )
    region = Typed(
        typed.read_region,
        rows=5,
        help_text="Click the corners on the map, or type a latitude and a longitude on each line."
        " One line of latitude, longitude and radius in km makes a circle.",
    )
    picker_overrides = Typed(
        typed.read_overrides,
        rows=2,
        required=False,
        label="Where the picker differs",
        help_text="On each line a network or a station, then its settings: XX.ALP ratio=4 low_hz=2. They are "
        + ", ".join(GROUPS["picker"].settings())
        + ".",
    )
    note = forms.CharField(max_length=500, required=False, label="Reason for the change")
    after = forms.IntegerField(min_value=0, widget=forms.HiddenInput)

    def __init__(self, data: Any, profile: Profile, *, regional: bool, after: int) -> None:
        initial = {
            "name": profile.name,
            "model": queries.model_name(profile.model),
            "mantle": profile.mantle,
            "region": typed.region_text(profile.region),
            "picker_overrides": typed.overrides_text(profile),
            "after": after,
        }
        super().__init__(data, initial=initial)
        self.models = queries.model_choices() | {str(initial["model"]): profile.model}
        self.fields["model"] = forms.ChoiceField(
            label="Velocity model", choices=[(name, name) for name in self.models]
        )
        mantles = cast(forms.ChoiceField, self.fields["mantle"])
        mantles.choices = [("", "none"), *((name, name) for name in queries.mantle_names())]
        if not regional:
            del self.fields["region"]
        for key, group in GROUPS.items():
            for name, declared in group.settings().items():
                value = getattr(getattr(profile, key), name)
                self.fields[f"{key}-{name}"] = _field(declared)
                self.initial[f"{key}-{name}"] = ", ".join(value) if declared.kind is tuple else value

    def sections(self) -> Iterator[tuple[str, list[forms.BoundField]]]:
        for key, group in GROUPS.items():
            names = [f"{key}-{name}" for name in group.settings()] + ["picker_overrides"] * (key == "picker")
            yield group.title, [self[name] for name in names]

    def clean(self) -> dict[str, Any]:
        values = self.cleaned_data
        if self.errors:
            return values
        groups: dict[str, Any] = {}
        for key, group in GROUPS.items():
            chosen = {name: _value(each, values[f"{key}-{name}"]) for name, each in group.settings().items()}
            try:
                groups[key] = group.from_values(chosen)
            except InputError as error:
                raise forms.ValidationError(f"{group.title}: {error}.") from error
        try:
            values["profile"] = Profile(
                name=values["name"],
                region=values.get("region"),
                model=self.models[values["model"]],
                mantle=values["mantle"] or None,
                picker_overrides=values["picker_overrides"] or (),
                **groups,
            )
        except InputError as error:
            raise forms.ValidationError(str(error)) from error
        return values


def _field(declared: Setting) -> forms.Field:
    shown: dict[str, Any] = {"label": declared.label, "help_text": declared.help}
    optional = declared.default is None
    if declared.kind is bool:
        return forms.BooleanField(required=False, **shown)
    if declared.kind is tuple:
        shown["help_text"] += f" Choose from {', '.join(declared.choices)}."
        return forms.CharField(required=False, max_length=200, **shown)
    if declared.tidy:
        return forms.CharField(required=False, widget=forms.Textarea({"rows": 2}), **shown)
    if declared.kind is str:
        choices = [("", "automatic")] * optional + [(choice, choice) for choice in declared.choices]
        return forms.ChoiceField(choices=choices, required=not optional, **shown)
    number: Any = forms.IntegerField if declared.kind is int else forms.FloatField
    widget = forms.NumberInput({"placeholder": "automatic"} if optional else {})
    if declared.kind is float:
        widget.attrs["step"] = "any"
    return number(
        min_value=declared.low, max_value=declared.high, required=not optional, widget=widget, **shown
    )


def _value(declared: Setting, value: Any) -> Any:
    if declared.kind is tuple:
        spelt = {choice.lower(): choice for choice in declared.choices}
        return [word if word in declared.choices else spelt.get(word.lower(), word) for word in words(value)]
    return None if value == "" and not declared.tidy else value
