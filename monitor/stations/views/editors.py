"""The admin's forms for stations, epochs, channels, networks and arrays."""

import hashlib
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse

from locator.errors import InputError
from monitor import spatial
from monitor.accounts.roles import Role, requires
from monitor.stations import exports, forms, queries, services
from monitor.stations.errors import Questioned, Refused
from monitor.stations.filters import in_use
from monitor.stations.models import Array, Channel, Epoch, Network, Revision, Station
from monitor.stations.records import ChannelRecord, EpochRecord, StationRecord
from monitor.stations.usage import catalogue
from monitor.text import count

Edit = Callable[[StationRecord, dict[str, Any]], StationRecord]
NEARBY_DEG = 2.0


@requires(Role.ADMIN)
def add_station(request: HttpRequest) -> HttpResponse:
    def save(values: dict[str, Any], **options: Any) -> Station:
        codes = {name: values.pop(name) for name in ("network", "code")}
        record = StationRecord(**codes, epochs=(EpochRecord(**values),))
        return services.save_station(None, record, request.user, **options)

    return _form_page(
        request, "New station", forms.NewStationForm, request.GET.dict(), save, reverse("stations:list")
    )


@requires(Role.ADMIN)
def rename_station(request: HttpRequest, pk: int) -> HttpResponse:
    station = get_object_or_404(Station, pk=pk)
    initial = {"network": station.network.code, "code": station.code}
    title = f"Rename {station}"
    return _edit_page(request, station, title, forms.CodesForm, initial, lambda old, new: replace(old, **new))


@requires(Role.ADMIN)
def add_epoch(request: HttpRequest, pk: int) -> HttpResponse:
    def edit(record: StationRecord, values: dict[str, Any]) -> StationRecord:
        end_previous = values.pop("end_previous")
        new = EpochRecord(**values)
        running = record.epoch_at(new.since) if end_previous else None
        if running is None or running.since == new.since:
            return record.with_epochs([*record.epochs, new])
        others = [epoch for epoch in record.epochs if epoch is not running]
        return record.with_epochs([*others, *running.continued_as(new)])

    station = get_object_or_404(Station, pk=pk)
    initial = {name: getattr(station, name) for name in ("name", "latitude", "longitude", "elevation_m")}
    return _edit_page(request, station, f"New epoch of {station}", forms.NextEpochForm, initial, edit)


@requires(Role.ADMIN)
def edit_epoch(request: HttpRequest, pk: int) -> HttpResponse:
    def edit(record: StationRecord, values: dict[str, Any]) -> StationRecord:
        return _with_epoch(
            record, pk, lambda epoch: None if "delete" in request.GET else epoch.edited(**values)
        )

    epoch = get_object_or_404(Epoch, pk=pk)
    return _edit_page(
        request,
        epoch.station,
        f"Correct {epoch}",
        forms.EpochForm,
        vars(epoch),
        edit,
        advice="This corrects the epoch for all its time. If the station has moved, add an epoch instead.",
        deletion="Remove this epoch with its channels?" if epoch.station.epochs.count() > 1 else "",
    )


@requires(Role.ADMIN)
def add_channel(request: HttpRequest, pk: int) -> HttpResponse:
    def edit(record: StationRecord, values: dict[str, Any]) -> StationRecord:
        return _with_epoch(
            record, pk, lambda old: old.edited(channels=(*old.channels, ChannelRecord(**values)))
        )

    epoch = get_object_or_404(Epoch, pk=pk)
    title, advice = f"New channel of {epoch.station}", "Its response comes from importing StationXML."
    return _edit_page(request, epoch.station, title, forms.ChannelForm, vars(epoch), edit, advice=advice)


@requires(Role.ADMIN)
def edit_channel(request: HttpRequest, pk: int) -> HttpResponse:
    def edit(record: StationRecord, values: dict[str, Any]) -> StationRecord:
        def with_channel(epoch: EpochRecord) -> EpochRecord:
            kept = (old for old in epoch.channels if old.id != pk or "delete" not in request.GET)
            return epoch.edited(
                channels=tuple(replace(old, **values) if old.id == pk else old for old in kept)
            )

        return _with_epoch(record, channel.epoch_id, with_channel)

    channel = get_object_or_404(Channel, pk=pk)
    station = channel.epoch.station
    title, deletion = f"Channel {channel} of {station}", "Remove this channel with its response?"
    return _edit_page(request, station, title, forms.ChannelForm, vars(channel), edit, deletion=deletion)


@requires(Role.ADMIN)
def delete_station(request: HttpRequest, pk: int) -> HttpResponse:
    def save(values: dict[str, Any], comment: str, **_: Any) -> Revision:
        services.delete_station(station, request.user, comment=comment, **values)
        return queries.history(Revision.Kind.STATION, pk)[0]

    station = get_object_or_404(Station, pk=pk)
    number = catalogue().picks_at(StationRecord(network=station.network.code, code=station.code)).count()
    picks = f"{count(number, 'pick')} cannot be used without it." if number else "No pick names it."
    advice = f"{picks} If it has closed, end its epoch instead. The history can bring a deleted station back."
    form_class = forms.DeleteForm if number else forms.BookForm
    back = station.get_absolute_url()
    return _form_page(
        request, f"Delete {station}", form_class, {}, save, back, advice=advice, danger="Delete"
    )


@requires(Role.ADMIN)
def edit_network(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    def save(values: dict[str, Any], comment: str, **_: Any) -> None:
        if pk and "delete" in request.GET:
            services.delete_network(network, request.user)
        else:
            services.save_network(
                Network(pk=pk, fragment_id=network.fragment_id, **values), request.user, comment
            )

    network = get_object_or_404(Network.objects.exclude(code=""), pk=pk) if pk else Network()
    title, back = f"Network {network}" if pk else "New network", reverse("stations:networks")
    deletion = "Delete this network?" if pk else ""
    return _form_page(request, title, forms.NetworkForm, vars(network), save, back, deletion=deletion)


@requires(Role.ADMIN)
def edit_array(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    def save(values: dict[str, Any], comment: str, **_: Any) -> Array | None:
        if array and "delete" in request.GET:
            services.delete_array(array, request.user)
            return None
        return services.save_array(pk, user=request.user, comment=comment, **values)

    array = get_object_or_404(Array, pk=pk) if pk else None
    initial, offered = {}, Station.objects.all()
    if array:
        elements = " ".join(station.full_label for station in array.elements.select_related("network"))
        initial = {"code": array.code, "name": array.name, "elements": elements}
        offered = spatial.within_radius(offered, array.station.latitude, array.station.longitude, NEARBY_DEG)
    elif offered.count() > exports.MAX_UNCROWDED:
        offered = offered.filter(in_use())
    return _form_page(
        request,
        f"Array {array}" if array else "New array",
        forms.ArrayForm,
        initial,
        save,
        reverse("stations:arrays"),
        candidates=exports.features(offered, linked=False),
        deletion="Delete this array? Its stations stay." if array else "",
    )


def _with_epoch(
    record: StationRecord, pk: int, edit: Callable[[EpochRecord], EpochRecord | None]
) -> StationRecord:
    return record.with_epochs(filter(None, (edit(old) if old.id == pk else old for old in record.epochs)))


def _edit_page(
    request: HttpRequest,
    station: Station,
    title: str,
    form_class: type[forms.BookForm],
    initial: dict[str, Any],
    edit: Edit,
    **context: Any,
) -> HttpResponse:
    """A form that changes a station. After a move it leads on to the events that were affected."""

    def save(values: dict[str, Any], **options: Any) -> Station | Revision:
        history = queries.history(Revision.Kind.STATION, station.pk)
        previous = history.first()
        services.edit_station(station, lambda record: edit(record, values), request.user, **options)
        latest = history.first()
        return latest if latest and latest != previous and catalogue().affected_event_ids(latest) else station

    return _form_page(request, title, form_class, initial, save, station.get_absolute_url(), **context)


def _form_page(
    request: HttpRequest,
    title: str,
    form_class: type[forms.BookForm],
    initial: dict[str, Any],
    save: Callable[..., Station | Array | Revision | None],
    back: str,
    **context: Any,
) -> HttpResponse:
    """Show a form until ``save`` neither refuses nor questions it; then go to what it returns."""
    form = form_class(request.POST if request.method == "POST" else None, initial=initial)
    if form.is_valid():
        comment = form.cleaned_data["comment"]
        try:
            try:
                saved = save(form.values, comment=comment, confirmed=False)
            except Questioned as doubt:
                # A yes holds for the questions that were shown, not for any that a further edit raises.
                if request.POST.get("confirm") != _digest(doubt.questions):
                    raise
                saved = save(form.values, comment=comment, confirmed=True)
        except Questioned as doubt:
            context |= {"questions": doubt.questions, "answer": _digest(doubt.questions)}
        except InputError as error:
            for reason in error.reasons if isinstance(error, Refused) else [str(error)]:
                form.add_error(None, reason)
        else:
            messages.success(request, "Saved.")
            return redirect(saved or back)
    return render(request, "stations/form.html", {"title": title, "form": form, "back": back, **context})


def _digest(questions: list[str]) -> str:
    return hashlib.sha256("\n".join(questions).encode()).hexdigest()
