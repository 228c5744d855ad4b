"""fdsnws-event."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from django.db.models import Count, F, Q, QuerySet, Sum
from django.db.models.functions import Lower
from django.http import HttpResponseBase

from locator import model
from locator.errors import InputError
from locator.event_types import EVENT_TYPES, listed_event_type
from locator.formats import EVENT_FORMATS, event_chunks
from monitor.errors import TooLargeError
from monitor.events.models import Event, Magnitude, Origin, ReviewStatus
from monitor.exchange.catalogue import REJECTED_TYPE, exported, named
from monitor.exchange.exports import streamed
from monitor.fdsn.parameters import NODATA, PLACE, Parameter, Query, times
from monitor.fdsn.selection import in_place, with_values
from monitor.fdsn.service import Service
from monitor.profiles.queries import agency

MAX_EVENTS = 100_000
MAX_PICKS = 2_000_000
CATALOG = "seisloci"

_FORMATS = {"xml": "quakeml", **{name: name for name in EVENT_FORMATS if name != "quakeml"}}
# Each order ends with the id, so that paging neither skips nor repeats events whose times tie.
_ORDERS = {
    "time": ("-time", "-pk"),
    "time-asc": ("time", "pk"),
    "magnitude": (F("magnitude").desc(nulls_last=True), "-time", "-pk"),
    "magnitude-asc": (F("magnitude").asc(nulls_last=True), "time", "pk"),
}
_LOOKUPS = {
    "starttime": "time__gte",
    "endtime": "time__lte",
    "mindepth": "depth_km__gte",
    "maxdepth": "depth_km__lte",
    "updatedafter": "updated_at__gt",
}
_PARAMETERS = (
    *times("Events"),
    *PLACE,
    Parameter("mindepth", "double", "Least depth, in km"),
    Parameter("maxdepth", "double", "Greatest depth, in km"),
    Parameter("minmagnitude", "double", "Minimum magnitude", "minmag"),
    Parameter("maxmagnitude", "double", "Maximum magnitude", "maxmag"),
    Parameter(
        "magnitudetype", "string", "The type that the limits test, or all; else the preferred", "magtype"
    ),
    Parameter("eventtype", "string", "QuakeML's event types, with commas between them; or unknown"),
    Parameter("includeallorigins", "boolean", "Every origin, not only the preferred", default=False),
    Parameter("includeallmagnitudes", "boolean", "Every magnitude, not only the preferred", default=False),
    Parameter("includearrivals", "boolean", "Picks, amplitudes and arrivals", default=False),
    Parameter("eventid", "string", "One event, by the id that this service gives it"),
    Parameter("limit", "int", "At most so many events", low=1, high=2**31),
    Parameter("offset", "int", "Start with this event, counting from 1", default=1, low=1, high=2**31),
    Parameter("orderby", "string", "The order of the events", default="time", options=tuple(_ORDERS)),
    Parameter("catalog", "string", f"The only catalog is {CATALOG}"),
    Parameter("contributor", "string", f"{CATALOG}, the site's agency, or one with an origin for the event"),
    Parameter("updatedafter", "dateTime", "Events changed after this time"),
    Parameter("format", "string", "xml is QuakeML", default="xml", options=tuple(_FORMATS)),
    NODATA,
)


def answer(query: Query, selections: Sequence[Query]) -> HttpResponseBase | None:
    file_format = _FORMATS[query["format"]]
    output = EVENT_FORMATS[file_format]
    with_picks = output.with_picks and (query["includearrivals"] or file_format == "arrivals")
    first = query["offset"] - 1
    limit = min(query["limit"] or MAX_EVENTS + 1, MAX_EVENTS + 1)
    events = _search(query).order_by(*_ORDERS[query["orderby"]])[first : first + limit]
    size = events.aggregate(events=Count("pk"), picks=Sum("pick_count"))
    if not size["events"]:
        return None
    if size["events"] > MAX_EVENTS or (with_picks and size["picks"] > MAX_PICKS):
        raise TooLargeError(
            f"one answer may hold {MAX_EVENTS} events and {MAX_PICKS} picks; "
            "narrow the request, or page with limit and offset"
        )
    whole = exported(events, picks=with_picks, all_origins=query["includeallorigins"])
    return streamed(event_chunks(_as_asked(whole, query), file_format), output.media_type)


def _search(query: Query) -> QuerySet[Event]:
    events = named(query["eventid"]) if query["eventid"] else Event.objects.filter(latitude__isnull=False)
    if (query["catalog"] or CATALOG).lower() != CATALOG:
        return events.none()
    if query["contributor"] and query["contributor"].lower() not in (CATALOG, agency().lower()):
        name = query["contributor"]
        origins = Origin.objects.filter(Q(author__iexact=name) | Q(agency__iexact=name))
        events = events.filter(pk__in=origins.values("event"))
    if query["eventtype"] not in (None, "*"):
        events = events.alias(kind=Lower("type")).filter(_of_types(query["eventtype"]))
    return in_place(events.filter(with_values(query, _LOOKUPS), _of_size(query)), query)


def _of_size(query: Query) -> Q:
    kind = (query["magnitudetype"] or "preferred").lower()
    if kind == "preferred":
        return with_values(query, {"minmagnitude": "magnitude__gte", "maxmagnitude": "magnitude__lte"})
    limits = with_values(query, {"minmagnitude": "value__gte", "maxmagnitude": "value__lte"})
    magnitudes = Magnitude.objects.filter(limits, superseded=False)
    return Q(pk__in=(magnitudes if kind == "all" else magnitudes.filter(type__iexact=kind)).values("event"))


def _of_types(text: str) -> Q:
    kinds = {kind.strip().lower() for kind in text.split(",")}
    if unlisted := kinds - {*EVENT_TYPES, "unknown"}:
        raise InputError(f"{min(unlisted)!r} is not one of QuakeML's event types")
    condition = Q(kind__in={"" if kind == "unknown" else kind for kind in kinds})
    if "other event" in kinds:  # as which all unlisted types go out
        condition |= ~Q(kind__in=("", *EVENT_TYPES))
    rejected = Q(review_status=ReviewStatus.REJECTED)
    return condition | rejected if REJECTED_TYPE in kinds else condition & ~rejected


def _as_asked(events: Iterable[model.Event], query: Query) -> Iterator[model.Event]:
    for event in events:
        if query["format"] == "text":
            event = replace(event, type=listed_event_type(event.type))
        if event.magnitude and not query["includeallmagnitudes"]:
            event = replace(event, magnitudes=(event.magnitude,), preferred_magnitude_index=0)
        yield event


SERVICE = Service(
    name="event",
    version="1.2.0",
    summary="Events with their origins, magnitudes and arrivals.",
    example="limit=20&format=text",
    parameters=_PARAMETERS,
    media_types=("application/xml", "text/plain"),
    answer=answer,
    lists=(("Catalog", CATALOG), ("Contributor", CATALOG)),
)
