"""Reading stations: the inventory that the science takes, and the history."""

from collections.abc import Callable, Iterable

from django.db.models import QuerySet

from locator import model
from locator.inventory import Inventory
from monitor.stations import store
from monitor.stations.models import Epoch, Revision, Station


def inventory(codes: Iterable[str] | None = None) -> Inventory:
    """The epochs of at least these station codes, as the locator takes them. One query."""
    return Inventory(epochs_of(store.with_codes(codes)))


def epochs_of(stations: QuerySet[Station]) -> list[model.Station]:
    columns = {"code": "station__code", "network": "station__network__code"}
    columns |= {name: name for name in ("latitude", "longitude", "elevation_m", "start", "end", "name")}
    epochs = Epoch.objects.filter(station__in=stations.values("pk")).order_by("station_id", "id")
    return [
        model.Station(**dict(zip(columns, row, strict=True))) for row in epochs.values_list(*columns.values())
    ]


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
