"""Choosing a relocation's events by the event list's own filter."""

from django.db.models import QuerySet
from django.http import QueryDict

from locator.errors import InputError
from monitor.events.filters import EventFilter
from monitor.events.models import Event


def filtered_events(query: str) -> QuerySet[Event]:
    """The events that the list shows for this query string. A mistyped filter must not select them all."""
    parameters = QueryDict(query)
    search = EventFilter(parameters, Event.objects.all())
    if unknown := sorted(parameters.keys() - {*search.filters, "page"}):
        raise InputError(f"events cannot be filtered by {', '.join(unknown)}")
    if not search.is_valid():
        raise InputError("; ".join(f"{name}: {errors[0]}" for name, errors in search.errors.items()))
    events: QuerySet[Event] = search.qs
    return events
