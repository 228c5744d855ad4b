from typing import Any

from django import forms

from locator.charts import PHASES, PROJECTIONS, Chart
from locator.charts.chart import find_station
from locator.errors import SeislociError
from locator.inventory import Inventory
from locator.model import DEFAULT_DEPTH_KM, MAX_DEPTH_KM, MIN_DEPTH_KM, Station
from locator.traveltime import MODEL_NAMES, EarthModel, load_model
from monitor.profiles.queries import current_profiles
from monitor.stations import models
from monitor.stations.queries import inventory

_DAY_S = 86_400
_PHASE_NAMES = {"T": "T (hydroacoustic)", "I": "I (infrasound)"}


def _station_field(label: str) -> forms.CharField:
    attributes = {"list": "station-codes", "autocomplete": "off", "spellcheck": "false"}
    return forms.CharField(label=label, required=False, max_length=40, widget=forms.TextInput(attributes))


def _delay_field(label: str) -> forms.FloatField:
    return forms.FloatField(label=label, required=False, min_value=-_DAY_S, max_value=_DAY_S)


class ChartForm(forms.Form):
    """The page's query. Once it is valid, ``chart`` is what it describes."""

    a = _station_field("Station A")
    b = _station_field("Station B")
    c = _station_field("Station C")
    delay_b = _delay_field("B − A (s)")
    delay_c = _delay_field("C − A (s)")
    phase = forms.ChoiceField(
        required=False, choices=[(name, _PHASE_NAMES.get(name, name)) for name in PHASES]
    )
    depth_km = forms.FloatField(
        label="Depth (km)",
        required=False,
        min_value=MIN_DEPTH_KM,
        max_value=MAX_DEPTH_KM,
        widget=forms.NumberInput({"placeholder": f"{DEFAULT_DEPTH_KM:g}"}),
    )
    model = forms.ChoiceField(
        required=False, choices=[("", "the site's"), *((name, name) for name in MODEL_NAMES)]
    )
    interval_s = forms.FloatField(
        label="Between curves (s)", required=False, min_value=0.001, max_value=_DAY_S
    )
    projection = forms.ChoiceField(
        label="Printed projection",
        required=False,
        choices=[("", "automatic"), *((name, name) for name in PROJECTIONS)],
    )
    radius_deg = forms.FloatField(label="Printed radius (°)", required=False, min_value=0.001, max_value=180)

    chart: Chart

    def clean(self) -> dict[str, Any]:
        values = self.cleaned_data
        if self.errors:
            return values
        if not (values["a"] and values["b"]):
            raise forms.ValidationError("Type the codes of two or three stations.")
        names = ("a", "b", "c") if values["c"] else ("a", "b")
        try:
            stations = tuple(_station(values[name]) for name in names)
            self.chart = Chart(
                stations=stations,
                delays_s=tuple(values[f"delay_{name}"] for name in names[1:]),
                phase=values["phase"] or PHASES[0],
                depth_km=DEFAULT_DEPTH_KM if values["depth_km"] is None else values["depth_km"],
                model=values["model"] or _site_model(stations),
                interval_s=values["interval_s"],
                projection=values["projection"] or None,
                radius_deg=values["radius_deg"],
            )
        except SeislociError as error:
            cause = str(error)
            raise forms.ValidationError(f"{cause[0].upper()}{cause[1:]}.") from error
        return values

    @property
    def faults(self) -> list[str]:
        return [
            f"{self[name].label}: {message}" if name in self.fields else str(message)
            for name, messages in self.errors.items()
            for message in messages
        ]


def _site_model(stations: tuple[Station, ...]) -> EarthModel:
    """That of the profile which holds all the stations, or else the default one's."""
    profiles = current_profiles()
    first, *others = (profiles.at(station.latitude, station.longitude) for station in stations)
    return load_model((first if all(other is first for other in others) else profiles.default).model)


def _station(label: str) -> Station:
    """An example gives way to a real station of the same code."""
    network, _, code = label.rpartition(".")
    real = models.Station.objects.filter(code__iexact=code, example=False)
    networks = set() if network else set(real.values_list("network__code", flat=True))
    epochs = (epoch for epoch in inventory([code]) if not networks or epoch.network in networks)
    return find_station(Inventory(epochs), label)
