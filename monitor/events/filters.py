"""The one definition of an event search, for pages, exports and the API."""

from datetime import timedelta
from typing import Any

import django_filters as filters
from django.db.models import F, Q, QuerySet
from django.http import QueryDict
from django.utils import timezone

from locator.errors import InputError
from monitor.events.models import Event, LocationStatus, Pick, ReviewStatus
from monitor.filters import IdFilter, NumberFilter, PlaceFilterSet, TimeFilter

Events = QuerySet[Event]

ORDERS = (
    "time",
    "magnitude",
    "depth_km",
    "station_count",
    "rms_s",
    "gap",
    "region",
    "place",
    "attention",
    "updated_at",
)


class StableOrdering(filters.OrderingFilter):
    """Breaks ties, so that paging neither skips nor repeats an event, and puts blanks last."""

    def filter(self, qs: Any, value: Any) -> Any:
        if not value:
            return qs
        terms: list[Any] = []
        for term in filter(None, value):
            name, descending = term.lstrip("-"), term.startswith("-")
            indexed = name in ("time", "attention", "updated_at")
            terms.append(term if indexed else (F(name).desc if descending else F(name).asc)(nulls_last=True))
            if name == "attention":
                terms.append("doubtful" if descending else "-doubtful")
        return qs.order_by(*terms, *(("time", "id") if value[0] == "time" else ("-time", "-id")))


class EventFilter(PlaceFilterSet):
    start = TimeFilter("time", "gte", label="From")
    end = TimeFilter("time", "lte", label="Until")
    last_days = NumberFilter(
        method="filter_last_days", label="In the last days", min_value=0, max_value=100_000
    )
    updated_after = TimeFilter("updated_at", "gt", label="Changed after")
    min_magnitude = NumberFilter("magnitude", "gte", label="Minimum magnitude")
    max_magnitude = NumberFilter("magnitude", "lte", label="Maximum magnitude")
    min_depth_km = NumberFilter("depth_km", "gte", label="Minimum depth (km)")
    max_depth_km = NumberFilter("depth_km", "lte", label="Maximum depth (km)")
    min_stations = NumberFilter(
        "station_count", "gte", label="Minimum stations", min_value=0, max_value=10**6
    )
    status = filters.MultipleChoiceFilter(choices=LocationStatus.choices, distinct=False)
    review_status = filters.MultipleChoiceFilter(choices=ReviewStatus.choices, distinct=False)
    type = filters.CharFilter(lookup_expr="iexact", label="Type")
    public_id = filters.CharFilter(label="Name in its source")
    example = filters.BooleanFilter()
    doubtful = filters.BooleanFilter(label="May not be real")
    needs_review = filters.BooleanFilter(method="filter_needs_review", label="In the review queue")
    station = filters.CharFilter(method="filter_station", label="Picked at station")
    q = filters.CharFilter(method="filter_text", label="Place, name or description")
    ordering = StableOrdering(fields=ORDERS)

    class Meta:
        model = Event
        fields: list[str] = []

    def filter_last_days(self, events: Events, name: str, value: float) -> Events:
        return events.filter(time__gte=timezone.now() - timedelta(days=value))

    def filter_needs_review(self, events: Events, name: str, value: bool) -> Events:
        return events.filter(attention__gt=0) if value else events.filter(attention=0)

    def filter_station(self, events: Events, name: str, value: str) -> Events:
        network, _, code = value.rpartition(".")
        picks = Pick.objects.filter(station__in={code, code.upper()}, removed=False)
        picks = picks.filter(network__in=(network, network.upper(), "")) if network else picks
        return events.filter(pk__in=picks.values("event"))

    def filter_text(self, events: Events, name: str, value: str) -> Events:
        return events.filter(
            Q(place__icontains=value)
            | Q(region__icontains=value)
            | Q(public_id__icontains=value)
            | Q(description__icontains=value)
        )


class PickFilter(filters.FilterSet):
    event = IdFilter()
    loose = filters.BooleanFilter("event", "isnull", label="Without an event")
    start = TimeFilter("time", "gte")
    end = TimeFilter("time", "lte")

    class Meta:
        model = Pick
        fields = ["station", "network", "phase", "removed"]


def matching_events(parameters: QueryDict, search_class: type[EventFilter] = EventFilter) -> Events:
    """Raises ``InputError`` for a value that cannot be read."""
    search = search_class(parameters, Event.objects.all())
    if not search.is_valid():
        faults = (f"{name}: {' '.join(errors)}" for name, errors in search.errors.items())
        raise InputError("; ".join(faults).replace("__all__: ", ""))
    events: Events = search.qs
    return events


def filtered_events(query: str) -> Events:
    """The events that the list shows for this query string. A mistyped filter must not select them all."""
    parameters = QueryDict(query)
    if unknown := sorted(parameters.keys() - {*EventFilter.base_filters, "page"}):
        raise InputError(f"events cannot be filtered by {', '.join(unknown)}")
    return matching_events(parameters)
