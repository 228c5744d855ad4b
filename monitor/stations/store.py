"""Records to rows and back, in bulk. Every write leaves a revision and sends ``stations_changed``."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields
from datetime import datetime
from typing import Any

from django.db.models import Q, QuerySet
from django.db.models.functions import Upper

from monitor import bulk
from monitor.accounts.queries import author_name
from monitor.stations.differences import describe, shifts
from monitor.stations.doubts import Neighbourhood
from monitor.stations.models import MAX_NAME_LENGTH, Channel, Epoch, Network, Revision, Station
from monitor.stations.records import ChannelRecord, EpochRecord, StationRecord
from monitor.stations.signals import stations_changed

_EPOCH_FIELDS = [field.name for field in fields(EpochRecord) if field.name != "channels"]
_CHANNEL_FIELDS = [field.name for field in fields(ChannelRecord)]
_SUMMARY_FIELDS = [
    "network",
    "code",
    "name",
    "latitude",
    "longitude",
    "elevation_m",
    "start",
    "end",
    "example",
]


@dataclass(frozen=True, slots=True)
class StationChange:
    """One station before and after. ``station_id`` is None for a station that was never stored."""

    station_id: int | None
    before: StationRecord | None
    after: StationRecord

    @property
    def lines(self) -> list[str]:
        return describe(self.before, self.after)


def lock() -> None:
    """Let one transaction at a time change the inventory, so that checks hold until the write."""
    bulk.lock("stations")


def with_codes(codes: Iterable[str] | None) -> QuerySet[Station]:
    """The stations of these codes, in any letter case; all stations if the codes are too many to ask for."""
    wanted = None if codes is None else {code.upper() for code in codes}
    # SQLite changes the case of ASCII letters only.
    if wanted is None or len(wanted) > 20 * bulk.MAX_QUERY_VALUES or not "".join(wanted).isascii():
        return Station.objects.all()
    return Station.objects.alias(upper_code=Upper("code")).filter(upper_code__in=wanted)


def covering(time: datetime) -> Q:
    """The condition on epochs or channels that they hold at ``time``."""
    return (Q(start=None) | Q(start__lte=time)) & (Q(end=None) | Q(end__gt=time))


def load(stations: QuerySet[Station]) -> dict[int, StationRecord]:
    """Records by station id, in three queries."""
    channels: dict[int, list[ChannelRecord]] = defaultdict(list)
    for row in Channel.objects.filter(epoch__station__in=stations).values("epoch_id", *_CHANNEL_FIELDS):
        channels[row.pop("epoch_id")].append(ChannelRecord(**row))
    epochs: dict[int, list[EpochRecord]] = defaultdict(list)
    for row in Epoch.objects.filter(station__in=stations).values("station_id", *_EPOCH_FIELDS):
        owner = row.pop("station_id")
        epochs[owner].append(EpochRecord(**row, channels=tuple(channels[row["id"]])))
    return {
        pk: StationRecord(network=network, code=code, epochs=tuple(epochs[pk]))
        for pk, network, code in stations.values_list("pk", "network__code", "code")
    }


def record_of(station_id: int | None) -> StationRecord | None:
    return load(Station.objects.filter(pk=station_id)).get(station_id) if station_id else None


def example_ids() -> set[int]:
    return set(Station.objects.filter(example=True).values_list("pk", flat=True))


def neighbourhood(network_code: str) -> Neighbourhood | None:
    stations = Station.objects.filter(network__code__iexact=network_code, example=False).order_by()
    return Neighbourhood.of(list(stations.values_list("latitude", "longitude", "elevation_m")))


def network_named(code: str) -> Network:
    return Network.objects.filter(code__iexact=code).first() or Network.objects.create(code=code)


def revision(kind: Revision.Kind, object_id: int | None, label: str, user: Any, **values: Any) -> Revision:
    """An unsaved revision by ``user``."""
    author = author_name(user)
    label = label[:MAX_NAME_LENGTH]
    return Revision(kind=kind, object_id=object_id, label=label, author=author, **values)


def write(
    changes: Sequence[StationChange],
    user: Any,
    comment: str,
    *,
    imported: Revision | None = None,
    example: bool = False,
) -> list[Station]:
    """Store checked changes. Stations that an import adds share its revision instead of one each."""
    # An example that a user writes becomes the user's own, and so is new to the user's picks.
    examples = set() if example else example_ids()
    adopted = [(None, change.after) for change in changes if change.station_id in examples]
    networks = {code: network_named(code) for code in {change.after.network for change in changes}}
    stations = [_station_row(change, networks[change.after.network], imported, example) for change in changes]
    stored = [station for station in stations if station.pk]
    Station.objects.bulk_create([station for station in stations if not station.pk])
    Station.objects.bulk_create(
        stored, update_conflicts=True, unique_fields=["id"], update_fields=_SUMMARY_FIELDS
    )
    for batch in bulk.batches(stored):
        Epoch.objects.filter(station__in=batch).delete()
    _write_epochs(changes, stations)
    versions = [
        (station.pk, change.before, change.after)
        for station, change in zip(stations, changes, strict=True)
        if change.before != change.after and (change.before or not imported)
    ]
    log(versions, user, comment, imported)
    announce([*((change.before, change.after) for change in changes), *adopted], user)
    return stations


def log(
    versions: Iterable[tuple[int, StationRecord | None, StationRecord | None]],
    user: Any,
    comment: str,
    part_of: Revision | None = None,
) -> None:
    Revision.objects.bulk_create(
        revision(
            Revision.Kind.STATION,
            station_id,
            named.label,
            user,
            comment=comment,
            part_of=part_of,
            changes=describe(before, after),
            moved=_moved(before, after),
            before=before and before.to_json(),
            after=after and after.to_json(),
        )
        for station_id, before, after in versions
        if (named := after or before)
    )


def announce(versions: Sequence[tuple[StationRecord | None, StationRecord | None]], user: Any) -> None:
    added = {after.code.upper() for before, after in versions if after and _extended(before, after)}
    moved = {before.code.upper() for before, after in versions if before and _moved(before, after)}
    if added or moved:
        stations_changed.send(Station, added=added, moved=moved, user=user)


def _moved(before: StationRecord | None, after: StationRecord | None) -> bool:
    return before is not None and any(shift.before for shift in shifts(before, after))


def _extended(before: StationRecord | None, after: StationRecord) -> bool:
    return (
        before is None or before.key != after.key or any(not shift.before for shift in shifts(before, after))
    )


def _station_row(
    change: StationChange, network: Network, imported: Revision | None, example: bool
) -> Station:
    first, latest = change.after.epochs[0], change.after.epochs[-1]
    return Station(
        pk=change.station_id,
        network=network,
        code=change.after.code,
        name=latest.name,
        latitude=latest.latitude,
        longitude=latest.longitude,
        elevation_m=latest.elevation_m,
        start=first.start,
        end=latest.end,
        example=example,
        imported=imported,
    )


def _write_epochs(changes: Sequence[StationChange], stations: Sequence[Station]) -> None:
    epochs, channels = [], []
    for change, station in zip(changes, stations, strict=True):
        # An epoch or channel keeps its id, and so its address, if that id is this station's own.
        former = change.before.epochs if change.before else ()
        epoch_ids = {epoch.id for epoch in former}
        channel_ids = {channel.id for epoch in former for channel in epoch.channels}
        for record in change.after.epochs:
            epoch = Epoch(station=station, **_values(record, _EPOCH_FIELDS, epoch_ids))
            epochs.append(epoch)
            channels += [
                Channel(epoch=epoch, **_values(c, _CHANNEL_FIELDS, channel_ids)) for c in record.channels
            ]
    Epoch.objects.bulk_create(epochs)
    Channel.objects.bulk_create(channels)


def _values(
    record: EpochRecord | ChannelRecord, names: list[str], free_ids: set[int | None]
) -> dict[str, Any]:
    values = {name: getattr(record, name) for name in names}
    values["id"] = record.id if record.id in free_ids else None
    free_ids.discard(record.id)
    return values
