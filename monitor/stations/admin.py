"""Django's admin for the inventory. It saves through the same services, with their checks and history."""

from typing import Any

from django import forms
from django.contrib import admin
from django.http import HttpRequest

from monitor.stations import services, store
from monitor.stations.errors import Questioned, Refused
from monitor.stations.models import Array, Channel, Epoch, Network, Station
from monitor.stations.networks import network_faults
from monitor.stations.records import EpochRecord, StationRecord

EPOCH_FIELDS = ("name", "start", "end", "latitude", "longitude", "elevation_m")


class BookAdmin(admin.ModelAdmin):
    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        """Deleting is left to the inventory's own pages, which know what depends on an object."""
        return False

    def save_related(self, request: HttpRequest, form: Any, formsets: Any, change: bool) -> None:
        """The service has saved it all."""

    def construct_change_message(
        self, request: HttpRequest, form: Any, formsets: Any, add: bool = False
    ) -> Any:
        return super().construct_change_message(request, form, [], add)


class NetworkForm(forms.ModelForm):
    def clean(self) -> None:
        if not self.errors and (faults := network_faults(Network(pk=self.instance.pk, **self.cleaned_data))):
            raise forms.ValidationError(list(faults))


@admin.register(Network)
class NetworkAdmin(BookAdmin):
    form = NetworkForm
    list_display = ["__str__", "description", "start", "end"]
    search_fields = ["code", "description"]

    def save_model(self, request: HttpRequest, obj: Network, form: Any, change: bool) -> None:
        services.save_network(obj, request.user)


class EpochFormSet(forms.BaseInlineFormSet):
    def clean(self) -> None:
        """Judge the station whole, and leave it on the instance as ``record``."""
        station = self.instance
        if any(self.errors) or station.network_id is None:
            return
        before = store.record_of(station.pk)
        stored = {epoch.id: epoch for epoch in before.epochs} if before else {}
        epochs = []
        for form in self.forms:
            if form.cleaned_data and not form.cleaned_data.get("DELETE"):
                values = {name: form.cleaned_data[name] for name in EPOCH_FIELDS}
                old = stored.get(form.instance.pk)
                epochs.append(old.edited(**values) if old else EpochRecord(**values))
        record = StationRecord(network=station.network.code, code=station.code, epochs=tuple(epochs))
        try:
            station.record = services.checked(station.pk, before, record, confirmed="confirm" in self.data)
        except Refused as error:
            raise forms.ValidationError(list(error.reasons)) from error
        except Questioned as doubt:
            raise forms.ValidationError([*doubt.questions, "If it is right, tick “Confirm”."]) from doubt


class EpochInline(admin.StackedInline):
    model = Epoch
    formset = EpochFormSet
    fields = EPOCH_FIELDS
    extra = 0
    min_num = 1


class StationForm(forms.ModelForm):
    confirm = forms.BooleanField(required=False, help_text="Save it although a value looks mistyped.")


@admin.register(Station)
class StationAdmin(BookAdmin):
    form = StationForm
    inlines = [EpochInline]
    list_display = ["code", "network", "name", "latitude", "longitude", "elevation_m", "start", "end"]
    list_filter = ["network"]
    list_select_related = ["network"]
    search_fields = ["code", "name"]

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        obj.pk = services.save_station(obj.pk, obj.record, request.user, confirmed=True).pk


@admin.register(Channel)
class ChannelAdmin(BookAdmin):
    """For searching across stations. A channel is edited on its station's page."""

    list_display = ["__str__", "epoch__station", "start", "end", "sample_rate_hz", "sensor", "sensitivity"]
    list_select_related = ["epoch__station__network"]
    search_fields = ["code", "epoch__station__code", "sensor"]

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False


class ArrayForm(forms.ModelForm):
    def clean_station(self) -> Station:
        station = self.cleaned_data["station"]
        if services.find_array(station.code) not in (None, self.instance):
            raise forms.ValidationError(f"The array {station.code} exists already.")
        return station


@admin.register(Array)
class ArrayAdmin(BookAdmin):
    form = ArrayForm
    autocomplete_fields = ["station", "elements"]
    list_display = ["__str__", "name"]
    list_select_related = ["station"]

    def save_model(self, request: HttpRequest, obj: Array, form: Any, change: bool) -> None:
        elements = [station.full_label for station in form.cleaned_data["elements"]]
        obj.pk = services.save_array(obj.pk, obj.station.full_label, elements, request.user, name=obj.name).pk
