"""The archive's data as the science takes them: records with their sensors, by station or array."""

import logging
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from functools import lru_cache, partial

from django.conf import settings
from django.db.models import QuerySet

from locator import model
from locator.errors import InputError
from locator.inventory import Inventory
from locator.model import station_label
from locator.picking import Picker, site_picker, spacing_km
from locator.picking.phasenet.weights import weights_folder
from locator.profile import PickerSettings
from locator.traveltime.loader import ModelChoice, load_model
from locator.waveforms import Fault, Record, Sensors
from monitor.events.setup import network_inventory
from monitor.profiles.queries import current_profiles
from monitor.stations import queries as station_queries
from monitor.stations import stationxml
from monitor.stations.codes import Code, is_among, rows_of
from monitor.stations.models import Array
from monitor.waveforms import archive
from monitor.waveforms.models import Segment

logger = logging.getLogger(__name__)


@dataclass(frozen=True, slots=True)
class Site:
    """What picks are made for: a station, or an array with the stations that record for it."""

    network: str
    station: str
    array_id: int | None = None
    elements: tuple[Code, ...] = ()

    @property
    def label(self) -> str:
        return station_label(self.network, self.station)

    @property
    def codes(self) -> tuple[Code, ...]:
        return self.elements or ((self.network, self.station),)

    def is_among(self, hidden: Iterable[Code]) -> bool:
        return any(is_among(hidden, *code) for code in (*self.codes, (self.network, self.station)))

    def has(self, network: str, station: str) -> bool:
        """Whether a pick or a stream with these codes is this site's own."""
        return is_among([(self.network, self.station)], network, station)


def records(codes: Iterable[str], start: datetime, end: datetime) -> tuple[list[Record], list[Fault]]:
    """The records of these station codes with their sensors, and a fault for each that has no station."""
    segments = Segment.objects.filter(station__in={code.upper() for code in codes})
    return with_sensors(archive.fetch_records(segments, start, end))


def site_records(site: Site, start: datetime, end: datetime) -> tuple[list[Record], list[Fault]]:
    return with_sensors(raw_records(site, start, end))


def every_record(site: Site, start: datetime, end: datetime) -> tuple[list[Record], list[Fault]]:
    """As :func:`site_records`, but those that have no station come too, without a sensor."""
    raw = raw_records(site, start, end)
    placed, faults = with_sensors(raw)
    known = {record.stream for record in placed}
    return placed + [record for record in raw if record.stream not in known], faults


def raw_records(site: Site, start: datetime, end: datetime) -> list[Record]:
    return archive.fetch_records(segments_at(site), start, end)


def segments_at(site: Site) -> QuerySet[Segment]:
    return Segment.objects.filter(rows_of(site.codes))


def with_sensors(found: Sequence[Record]) -> tuple[list[Record], list[Fault]]:
    edition = station_queries.edition()
    placed, faults = [], []
    for record in found:
        known, unknown = _sensors(record.station, edition).attach([record])
        placed += known
        faults += unknown
    return placed, faults


def array_site(array: Array) -> Site:
    elements = sorted(
        (station.network.code.upper(), station.code.upper()) for station in array.elements.all()
    )
    return Site(array.station.network.code.upper(), array.code.upper(), array.pk, tuple(elements))


def arrays() -> QuerySet[Array]:
    return Array.objects.select_related("station__network").prefetch_related("elements__network")


def sites_of(codes: Iterable[Code]) -> list[Site]:
    """The sites that these stations record for. An array's elements are no sites of their own."""
    known = [array_site(array) for array in arrays()]
    sites = []
    for code in codes:
        sites += [site for site in known if is_among(site.elements, *code)] or [Site(*code)]
    return list(dict.fromkeys(sites))


def sites_with_data(start: datetime, end: datetime) -> list[Site]:
    rows = Segment.objects.overlapping(start, end).order_by("network", "station")
    return sites_of(rows.values_list("network", "station").distinct())


def picker_of(site: Site, time: datetime, warn: Callable[[str], None] = logger.warning) -> Picker | None:
    """As its profile asks now. Where PhaseNet's weights cannot be used, the classical picker stands in."""
    chosen, spacing = picker_settings(site, time)
    build = partial(site_picker, site.network, site.station, spacing_km=spacing, is_array=bool(site.elements))
    try:
        return build(chosen, weights=weights_folder(settings.DATA_DIR))
    except InputError as error:
        warn(f"{error}. The classical picker is used instead")
        return build(replace(chosen, method="classic"))


def picker_settings(site: Site, time: datetime) -> tuple[PickerSettings, float | None]:
    """With the network's spacing at that time. An unknown station gets the default profile."""
    profiles = current_profiles()
    inventory = network_inventory([model.Pick(network=site.network, station=site.station)])
    station = inventory.get(site.station, time, site.network)
    if station is None:
        return profiles.default.picker_for(site.network, site.station), None
    running = [other for other in _neighbours(inventory, station_queries.edition()) if other.covers(time)]
    return profiles.picker_at(station), spacing_km(station, running)


def models_by_name() -> dict[str, ModelChoice]:
    """The models in which phases can be drawn: the profiles' own, and the standard ones."""
    own: dict[str, ModelChoice] = {
        load_model(profile.model).name: profile.model for profile in current_profiles().all
    }
    return own | {name: name for name in model.MODEL_NAMES}


@lru_cache(maxsize=2)
def _neighbours(inventory: Inventory, edition: str) -> list[model.Station]:
    """The stations that locate events together. An array counts once."""
    rows = Array.objects.values_list(
        "elements__network__code", "elements__code", "station__network__code", "station__code"
    )
    elements = {row[:2] for row in rows} - {row[2:] for row in rows}
    return [station for station in inventory if (station.network, station.code) not in elements]


@lru_cache(maxsize=2048)
def _sensors(code: str, edition: str) -> Sensors:
    """Parsing responses is slow, so each station's are kept until any station changes."""
    epochs = list(station_queries.inventory([code]))
    return Sensors(epochs, [stationxml.obspy_inventory([code])] if epochs else [])
