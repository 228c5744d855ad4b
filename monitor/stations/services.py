"""Every write to the inventory, each in a transaction, and the look-ups that other apps need."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any, Unpack

from django.db import transaction

from locator import model
from locator.errors import InputError
from locator.formats.document import ReadOptions, Source
from locator.formats.readers import model_beside_stations
from monitor.accounts.queries import author_name
from monitor.profiles.queries import use_of
from monitor.profiles.services import import_model
from monitor.stations import checks, doubts, store
from monitor.stations.arrays import (
    arrays_with,
    delete_array,
    ensure_array,
    find_array,
    restore_array,
    save_array,
)
from monitor.stations.errors import Questioned, Refused
from monitor.stations.file_records import Incoming, read_file
from monitor.stations.import_plan import ImportPlan, plan_import
from monitor.stations.models import Array, Fragment, Network, Revision, Station
from monitor.stations.networks import delete_network, restore_network, save_network
from monitor.stations.queries import epochs_of, history, inventory
from monitor.stations.records import StationRecord, wrapped
from monitor.stations.usage import catalogue
from monitor.text import count

__all__ = [
    "ImportReport",
    "delete_array",
    "delete_network",
    "delete_station",
    "edit_station",
    "ensure_array",
    "epochs_of",
    "find_array",
    "history",
    "import_file",
    "import_stations",
    "inventory",
    "preview_file",
    "remove_examples",
    "revert",
    "save_array",
    "save_network",
    "save_station",
]


@dataclass(frozen=True, slots=True)
class ImportReport:
    added: int
    changed: int
    unchanged: int
    warnings: list[str]
    summary: str
    revision: Revision | None


def preview_file(source: Source, **options: Unpack[ReadOptions]) -> ImportPlan:
    return plan_import(read_file(source, **options))


def import_file(
    source: Source,
    *,
    user: Any = None,
    example: bool = False,
    confirmed: bool = True,
    **options: Unpack[ReadOptions],
) -> ImportReport:
    """Store a station file whole, or not at all. Unless ``confirmed``, any question stops it.

    A velocity model in the file joins the site's, and the summary says what becomes of it.
    """
    incoming, layers = read_file(source, **options), model_beside_stations(source, **options)
    with transaction.atomic():
        report = _import(incoming, user, example, confirmed)
        if layers and not example:
            row, _ = import_model(layers, author_name(user))
            report = replace(report, summary=f"{report.summary}; {use_of(row.value)}")
    return report


def import_stations(
    stations: Iterable[model.Station], *, source: str = "", user: Any = None, example: bool = False
) -> ImportReport:
    """Store station epochs. Examples never overwrite a station, and a real import adopts an example."""
    incoming = Incoming(source or "a list of stations")
    incoming.add(stations)
    return _import(incoming, user, example, confirmed=True)


@transaction.atomic
def _import(incoming: Incoming, user: Any, example: bool, confirmed: bool) -> ImportReport:
    store.lock()
    plan = plan_import(incoming, only_new=example)
    if plan.refusals:
        raise Refused(plan.refusals, incoming.source)
    if plan.questions and not confirmed:
        raise Questioned(plan.questions)
    comment = f"Imported from {incoming.source}"
    Fragment.objects.bulk_create(
        (Fragment(digest=digest, xml=xml) for digest, xml in incoming.fragments.items()),
        ignore_conflicts=True,
    )
    for network in plan.networks.values():
        network.pk = Network.objects.filter(code__iexact=network.code).values_list("pk", flat=True).first()
        if not (example and network.pk):
            save_network(network, user, comment)
    examples = set() if example else store.example_ids()
    changes = plan.added + plan.changed + [change for change in plan.same if change.station_id in examples]
    revision = None
    if changes:
        revision = store.revision(Revision.Kind.IMPORT, None, incoming.source, user, changes=[plan.summary])
        revision.save()
        store.write(changes, user, comment, imported=revision, example=example)
    return ImportReport(
        len(plan.added), len(plan.changed), plan.unchanged, plan.questions, plan.summary, revision
    )


@transaction.atomic
def save_station(
    station_id: int | None, record: StationRecord, user: Any, *, comment: str = "", confirmed: bool = False
) -> Station:
    """Add a station, or make one equal to ``record``. Raises :class:`Refused` or :class:`Questioned`."""
    store.lock()
    before = store.record_of(station_id)
    record = checked(station_id, before, record, confirmed=confirmed)
    change = store.StationChange(station_id, before, record)
    if before and not change.lines:
        return Station.objects.get(pk=station_id or 0)
    return store.write([change], user, comment)[0]


@transaction.atomic
def edit_station(
    station: Station, edit: Callable[[StationRecord], StationRecord], user: Any, **options: Any
) -> Station:
    """Apply ``edit`` to the station as it is now, so that another admin's change to the rest of it stays."""
    store.lock()
    record = store.record_of(station.pk)
    if record is None:
        raise InputError(f"{station.label} has been deleted meanwhile")
    return save_station(station.pk, edit(record), user, **options)


def checked(
    station_id: int | None, before: StationRecord | None, record: StationRecord, *, confirmed: bool
) -> StationRecord:
    """The record as it would be stored, if nothing in it is refused or has yet to be confirmed."""
    record = record.with_epochs(
        wrapped(epoch).edited(channels=tuple(map(wrapped, epoch.channels))) for epoch in record.epochs
    )
    faults = checks.station_faults(record) or checks.new_channel_faults(before, record)
    namesakes = Station.objects.filter(network__code__iexact=record.network, code__iexact=record.code)
    if namesakes.exclude(pk=station_id or 0).exists():
        faults.append(f"{record.label} exists already. To record a move, add an epoch to it.")
    if faults:
        raise Refused(faults)
    if not confirmed:
        questions = doubts.questions(before, record, store.neighbourhood(record.network), typed=True)
        if before is None:
            others = store.load(Station.objects.filter(code__iexact=record.code, example=False))
            questions += doubts.namesake_questions(record, others.values())
        if before and (number := catalogue().stranded_picks(before, record)):
            questions.append(f"{number:,} of its picks would be left without a station. Is that meant?")
        if questions:
            raise Questioned(questions)
    return record


@transaction.atomic
def delete_station(station: Station, user: Any, *, confirmation: str = "", comment: str = "") -> None:
    """Delete a station. If picks name it, ``confirmation`` must spell its code; the picks are kept."""
    store.lock()
    record = store.record_of(station.pk)
    if record is None:
        return
    if array := arrays_with(station).first():
        raise Refused(
            [f"{station.label} is part of the array {array}. Take it out, or delete the array, first."]
        )
    number = catalogue().picks_at(record).count()
    if number and confirmation.strip().upper() not in (record.code.upper(), record.label.upper()):
        raise Refused(
            [
                f"{count(number, 'pick')} cannot be used without {station.label}. "
                "If it has closed, end its epoch instead. "
                f"To delete it all the same, confirm with its code, {station.code}."
            ]
        )
    store.log([(station.pk, record, None)], user, comment)
    Station.objects.filter(pk=station.pk).delete()
    store.announce([(record, None)], user)


@transaction.atomic
def revert(revision: Revision, user: Any) -> Revision:
    """Put an object back as it was before ``revision``, as a new revision. That undoes later ones too."""
    if revision.before is None:
        raise InputError("there is no earlier version to go back to; delete what was added instead")
    store.lock()
    comment = f"Reverted to the version before {revision.time:%Y-%m-%d %H:%M:%S}"
    if revision.kind == Revision.Kind.NETWORK:
        restore_network(revision, user, comment)
    elif revision.kind == Revision.Kind.ARRAY:
        restore_array(revision, user, comment)
    else:
        record = StationRecord.from_json(revision.before)
        save_station(revision.object_id, record, user, comment=comment, confirmed=True)
    return history(revision.kind, revision.object_id)[0]


@transaction.atomic
def remove_examples() -> None:
    """Remove the example stations with their arrays and history, except those that picks still name."""
    examples = Station.objects.filter(example=True)
    unused = examples.exclude(catalogue().has_picks())
    arrays = Array.objects.filter(station__in=unused)
    Revision.objects.filter(kind=Revision.Kind.ARRAY, object_id__in=arrays.values("pk")).delete()
    arrays.delete()
    unused = unused.filter(arrays=None)
    networks = list(unused.values_list("network", flat=True))
    Revision.objects.filter(kind=Revision.Kind.STATION, object_id__in=unused.values("pk")).delete()
    unused.delete()
    Network.objects.filter(pk__in=set(networks), stations=None).delete()
