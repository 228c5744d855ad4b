"""The one definition of a station search, for pages, exports and the API."""

from datetime import datetime

import django_filters as filters
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.db.models.functions import Upper

from monitor.filters import NumberFilter, PlaceFilterSet, TimeFilter
from monitor.stations import store
from monitor.stations.models import Channel, Epoch, Revision, Station
from monitor.stations.usage import catalogue

Stations = QuerySet[Station]
NO_NETWORK = "--"


def in_use() -> Q:
    """Stations that have channels or picks, as against those that only a registry lists."""
    return Q(Exists(Channel.objects.filter(epoch__station=OuterRef("pk")))) | Q(catalogue().has_picks())


class StationFilter(PlaceFilterSet):
    q = filters.CharFilter(method="filter_text", label="Code or name")
    code = filters.CharFilter(method="filter_codes", label="Codes, separated by commas", max_length=10_000)
    network = filters.CharFilter(method="filter_network", label=f"Network ({NO_NETWORK} for none)")
    time = TimeFilter(method="filter_time", label="Open at")
    in_use = filters.BooleanFilter(method="filter_in_use", label="With picks or channels")

    class Meta:
        model = Station
        fields: list[str] = []

    def filter_text(self, stations: Stations, name: str, value: str) -> Stations:
        network, _, code = value.rpartition(".")
        by_code = Q(code__istartswith=code) & (Q(network__code__iexact=network) if network else Q())
        return stations.filter(by_code | Q(name__icontains=value))

    def filter_codes(self, stations: Stations, name: str, value: str) -> Stations:
        codes = {spelling.strip() for spelling in f"{value},{value.upper()}".split(",")}
        return stations.alias(upper_code=Upper("code")).filter(upper_code__in=codes)

    def filter_network(self, stations: Stations, name: str, value: str) -> Stations:
        return stations.filter(network__code__iexact="" if value == NO_NETWORK else value)

    def filter_time(self, stations: Stations, name: str, value: datetime) -> Stations:
        return stations.filter(Exists(Epoch.objects.filter(store.covering(value), station=OuterRef("pk"))))

    def filter_in_use(self, stations: Stations, name: str, value: bool) -> Stations:
        return stations.filter(in_use() if value else ~in_use())


class RevisionFilter(filters.FilterSet):
    object_id = NumberFilter(label="Id of the station, network or array", min_value=0, max_value=2**53)

    class Meta:
        model = Revision
        fields = ["kind", "author", "moved"]
