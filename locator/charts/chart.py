"""A chart that can be printed, and the stations that a user names for it."""

from dataclasses import dataclass
from datetime import UTC, datetime

from locator.charts.content import ChartContent
from locator.errors import InputError
from locator.inventory import Inventory
from locator.model import Station

FORMATS = ("pdf", "svg", "png")
_LONG_AGO = datetime.min.replace(tzinfo=UTC)


@dataclass(frozen=True, kw_only=True)
class Chart(ChartContent):
    """The chart of two or three stations; :class:`ChartContent` describes its fields."""

    def render(self, format: str = "pdf") -> bytes:
        """The chart on an A4 sheet, in one of :data:`FORMATS`."""
        if format not in FORMATS:
            raise InputError(f"a chart is written as {', '.join(FORMATS)}, not as {format!r}")
        from locator.charts.paper import render  # Matplotlib is slow to import

        return render(self, format)


def find_station(inventory: Inventory, label: str, time: datetime | None = None) -> Station:
    """The station written as CODE or NETWORK.CODE. Without a time, it is taken where it last stood."""
    network, _, code = label.strip().rpartition(".")
    if time is None:
        epochs = [station for station in inventory if station.code.upper() == code.upper()]
        last = {station.network: station for station in sorted(epochs, key=lambda at: at.start or _LONG_AGO)}
        inventory = Inventory(last.values())
    return inventory.find(code, time, network)
