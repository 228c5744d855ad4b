"""All that the locator is given besides the picks: stations, profile, options and calibration."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from functools import lru_cache
from typing import TYPE_CHECKING, Any

from django.db.models import Count, Max

from locator.errors import StationLookupError
from locator.inventory import Inventory
from locator.mantle import MantleModel
from locator.model import Pick, station_label
from locator.profile import Profile
from locator.profile.declaration import Group
from locator.traveltime import model_key
from monitor.events import fingerprints
from monitor.events.calibrations import ActiveCalibration
from monitor.events.choices import as_options
from monitor.events.models import Pick as PickRow
from monitor.profiles.queries import mantle_named, model_name
from monitor.stations import queries as station_queries
from monitor.stations.exports import MAX_UNCROWDED
from monitor.stations.filters import in_use
from monitor.stations.models import Epoch, Revision, Station

if TYPE_CHECKING:
    from locator.location import Options

# A site with more stations than this has a registry among them.
MAX_OWN_STATIONS = 500
LATEST_PICKS = 20_000


@dataclass(frozen=True, slots=True)
class Setup:
    """``fingerprint`` is the same wherever the locator's answer must be."""

    inventory: Inventory
    profile: Profile
    choices: Mapping[str, Any]
    options: "Options"
    calibration: str
    missing_codes: frozenset[str]
    fingerprint: str

    def describe(self) -> dict[str, Any]:
        return shown_options(self.options) | {"calibration": self.calibration}


def options_for(
    profile: Profile, event_type: str, choices: Mapping[str, Any], calibration: ActiveCalibration
) -> "Options":
    """The one rule for a location's options: the profile's, then the analyst's choices."""
    from locator.location import Options

    given = {"corrections": calibration.corrections, "mantle": mantle_named(profile.mantle)}
    return Options.of(profile, event_type, **given, **as_options(choices))


def shown_options(options: "Options") -> dict[str, Any]:
    """The options that an analyst can set, as plain values."""
    held = {"epicentre": list(options.epicentre)} if options.epicentre else {}
    return {
        "model": model_name(options.model),  # type: ignore[arg-type]
        "depth_km": options.depth_km,
        "seismicity_prior": options.seismicity_prior,
        **held,
    }


def prepare(
    picks: Sequence[Pick],
    inventory: Inventory,
    profile: Profile,
    event_type: str,
    choices: Mapping[str, Any],
    calibration: ActiveCalibration,
) -> Setup:
    options = options_for(profile, event_type, choices, calibration)
    found = [inventory.of(pick) for pick in picks]
    fingerprint = fingerprints.of_location(picks, found, _hashed_options(options), calibration.version)
    missing = missing_codes(picks, inventory)
    return Setup(inventory, profile, choices, options, calibration.version, missing, fingerprint)


def missing_codes(picks: Sequence[Pick], inventory: Inventory) -> frozenset[str]:
    return frozenset(pick.station.upper() for pick in picks if not inventory.of(pick))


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


def own_inventory(picks: Sequence[Pick], inventory: Inventory) -> Inventory:
    """Where a registry has been imported, only the stations that an analyst could get a reading from.

    Those are in a network of these picks, have channels, or have lately given a pick.
    """
    if len(inventory) <= MAX_OWN_STATIONS:
        return inventory
    networks = {station.network for pick in picks if (station := inventory.of(pick))} - {""}
    codes = {
        *(pick.station for pick in picks),
        *PickRow.objects.order_by("-pk").values_list("station", flat=True)[:LATEST_PICKS],
        *Station.objects.filter(epochs__channels__isnull=False).values_list("code", flat=True).distinct(),
    }
    codes = {code.upper() for code in codes}
    return Inventory(each for each in inventory if each.network in networks or each.code.upper() in codes)


def station_warnings(picks: Sequence[Pick]) -> list[str]:
    """Why each station that cannot be found cannot."""
    inventory, warnings = network_inventory(picks), []
    for pick in picks:
        try:
            inventory.find(pick.station, pick.time, pick.network)
        except StationLookupError as error:
            warnings.append(str(error))
    return list(dict.fromkeys(warnings))


class _SiteInventory(Inventory):
    def own(self) -> set[str] | None:
        """Among a registry's thousands, those that have picks or channels here."""
        if len(self) <= MAX_UNCROWDED:
            return None
        return {
            station_label(*codes)
            for codes in Station.objects.filter(in_use()).values_list("network__code", "code")
        }


@lru_cache(maxsize=1)
def _inventories(edition: str) -> tuple[Inventory, Inventory, set[tuple[str, str]]]:
    everything = _SiteInventory(station_queries.inventory())
    examples = station_queries.example_codes()
    real = _SiteInventory(
        station for station in everything if (station.network, station.code) not in examples
    )
    return real, everything, examples


def _hashed_options(options: "Options") -> dict[str, Any]:
    """The first three always, in this order, and any other only where it departs from its default."""
    hashed = shown_options(options) | {"model": model_key(options.model)}
    if options.corrections is None:
        hashed["corrections"] = None
    usual = type(options)()
    for name in (field.name for field in fields(options)):
        if name not in (*hashed, "corrections") and (value := getattr(options, name)) != getattr(usual, name):
            hashed[name] = value.chosen() if isinstance(value, Group) else value
    return hashed | ({"mantle": options.mantle.key} if isinstance(options.mantle, MantleModel) else {})
