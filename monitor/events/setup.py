"""All that the locator is given besides the picks: stations, options and calibration."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import lru_cache
from typing import TYPE_CHECKING, Any

from django.conf import settings
from django.db.models import Count, Max

from locator import model
from locator.errors import StationLookupError
from locator.event_types import is_man_made
from locator.inventory import Inventory
from locator.model import Pick
from monitor.events import fingerprints
from monitor.events.calibrations import ActiveCalibration, active_calibration
from monitor.stations import queries as station_queries
from monitor.stations.models import Epoch, Revision, Station

if TYPE_CHECKING:
    from locator.location import Options


@dataclass(frozen=True, slots=True)
class Setup:
    """``fingerprint`` is the same wherever the locator's answer must be."""

    inventory: Inventory
    options: "Options"
    calibration: str
    missing_codes: frozenset[str]
    fingerprint: str

    def describe(self) -> dict[str, Any]:
        return _plain_options(self.options) | {"calibration": self.calibration}


def prepare(
    picks: Sequence[Pick],
    *,
    event_type: str = "",
    inventory: Inventory | None = None,
    calibration: ActiveCalibration | None = None,
    **options: Any,
) -> Setup:
    """The site's way to locate these picks; ``options`` override its defaults."""
    from locator.location import Options

    inventory = network_inventory(picks) if inventory is None else inventory
    calibration = calibration or active_calibration()
    prior = settings.LOCATOR_SEISMICITY_PRIOR and not is_man_made(event_type)
    chosen = Options(
        **({"model": settings.LOCATOR_MODEL, "seismicity_prior": prior} | options),
        corrections=calibration.corrections,
    )
    found = [_station(inventory, pick) for pick in picks]
    missing = frozenset(
        pick.station.upper() for pick, station in zip(picks, found, strict=True) if not station
    )
    fingerprint = fingerprints.of_location(picks, found, _plain_options(chosen), calibration.version)
    return Setup(inventory, chosen, calibration.version, missing, fingerprint)


def network_inventory(picks: Sequence[Pick]) -> Inventory:
    """All the site's stations, since one without a pick may be what would settle an ambiguous event.

    The examples' stations are among them only for picks that name one by network and code.
    """
    edition = (
        Epoch.objects.aggregate(Count("pk"), Max("pk")),
        Revision.objects.values("time").order_by("pk").last(),
    )
    real, everything, examples = _inventories(repr(edition))
    return everything if any((pick.network, pick.station) in examples for pick in picks) else real


def station_warnings(picks: Sequence[Pick]) -> list[str]:
    """Why each station that cannot be found cannot."""
    inventory, warnings = network_inventory(picks), []
    for pick in picks:
        try:
            inventory.find(pick.station, pick.time, pick.network)
        except StationLookupError as error:
            warnings.append(str(error))
    return list(dict.fromkeys(warnings))


@lru_cache(maxsize=1)
def _inventories(edition: str) -> tuple[Inventory, Inventory, set[tuple[str, str]]]:
    everything = station_queries.inventory()
    examples = set(Station.objects.filter(example=True).values_list("network__code", "code"))
    real = Inventory(station for station in everything if (station.network, station.code) not in examples)
    return real, everything, examples


def _station(inventory: Inventory, pick: Pick) -> model.Station | None:
    try:
        return inventory.find(pick.station, pick.time, pick.network)
    except StationLookupError:
        return None


def _plain_options(options: "Options") -> dict[str, Any]:
    values = {field.name: getattr(options, field.name) for field in fields(options)[:4]}
    return {name: value for name, value in values.items() if isinstance(value, str | int | float | None)}
