"""Reading stations: the inventory that the science takes, and the history."""

from collections import defaultdict
from collections.abc import Callable, Iterable

from django.db.models import F, QuerySet

from locator import model
from locator.inventory import MIN_BURIAL_M, Inventory, burial_m, buried
from monitor.stations import store
from monitor.stations.codes import Code
from monitor.stations.models import Channel, Epoch, Revision, Station


def inventory(codes: Iterable[str] | None = None) -> Inventory:
    """The epochs of at least these station codes, as the locator takes them. Two queries."""
    return Inventory(epochs_of(store.with_codes(codes)))


def epochs_of(stations: QuerySet[Station]) -> list[model.Station]:
    columns = {"code": "station__code", "network": "station__network__code"}
    columns |= {name: name for name in ("latitude", "longitude", "elevation_m", "start", "end", "name")}
    epochs = Epoch.objects.filter(station__in=stations.values("pk")).order_by("station_id", "id")
    depths = _channel_depths(stations)
    return [
        model.Station(**dict(zip(columns, row, strict=True)), channel_depths=buried(depths.get(pk, ())))
        for pk, *row in epochs.values_list("pk", *columns.values())
    ]


def _channel_depths(stations: QuerySet[Station]) -> dict[int, list[model.ChannelDepth]]:
    """By epoch, for those that have a sensor in a borehole."""
    deep = Channel.objects.filter(depth_m__gte=MIN_BURIAL_M, epoch__station__in=stations.values("pk"))
    depths = defaultdict(list)
    for row in Channel.objects.filter(epoch__in=deep.values("epoch")).annotate(
        ground_m=F("epoch__elevation_m")
    ):
        depth_m = burial_m(row.ground_m, row.elevation_m, row.depth_m)
        depths[row.epoch_id].append(
            model.ChannelDepth(
                channel=row.code, location=row.location, depth_m=depth_m, start=row.start, end=row.end
            )
        )
    return depths


def station_finder(codes: Iterable[str]) -> Callable[[str, str], Station | None]:
    """Look up the rows of these codes by network and code, by the rules of :class:`Inventory`. One query."""
    rows = {
        model.Station(
            network=row.network.code, code=row.code, latitude=row.latitude, longitude=row.longitude
        ): row
        for row in store.with_codes(codes).select_related("network").order_by("pk")
    }
    known = Inventory(rows)

    def find(network: str, code: str) -> Station | None:
        found = known.get(code, None, network)
        return rows[found] if found else None

    return find


def history(kind: str, object_id: int | None) -> QuerySet[Revision]:
    """An object's revisions, newest first."""
    return Revision.objects.filter(kind=kind, object_id=object_id).defer("before", "after")


def edition() -> str:
    """A key that changes whenever any station does, for keeping what is slow to work out."""
    return repr(Revision.objects.values_list("pk", "time").order_by("pk").last())


def example_codes() -> set[Code]:
    return set(Station.objects.filter(example=True).values_list("network__code", "code"))
