"""Reading the inventory: lists, a page for each station and array, and map layers."""

from django.db.models import Count
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.http import urlencode
from django.views.decorators.gzip import gzip_page
from django.views.decorators.http import require_safe

from locator.features import collection
from monitor.accounts.roles import Role, requires
from monitor.pages.responses import page_of
from monitor.stations import exports, queries, sections, store
from monitor.stations.arrays import arrays_with
from monitor.stations.filters import StationFilter, in_use
from monitor.stations.models import Array, Network, Revision, Station
from monitor.stations.usage import catalogue

PAGE_SIZE = 100
MAX_REVISIONS = 10
_COMPACT = {"separators": (",", ":")}


@requires(Role.VIEWER)
@require_safe
def station_list(request: HttpRequest) -> HttpResponse:
    search = StationFilter(request.GET, Station.objects.select_related("network"))
    stations = search.qs if search.is_valid() else Station.objects.none()
    page = page_of(request, stations, PAGE_SIZE)
    # A whole registry is fetched after the page, so that the table does not wait for it.
    inline = page.paginator.count <= exports.MAX_UNCROWDED or search.form.has_changed()
    context = {
        "form": search.form,
        "page": page,
        "features": exports.features(stations) if inline else None,
        "layers": "" if inline else "all-stations",
        "formats": exports.FORMATS,
    }
    return render(request, "stations/list.html", context)


@requires(Role.VIEWER)
@require_safe
def find(request: HttpRequest) -> HttpResponse:
    """For links from picks, which know a code and perhaps a network."""
    code, network = request.GET.get("code", ""), request.GET.get("network", "")
    stations = Station.objects.filter(code__iexact=code)
    matches = list(stations.filter(network__code__iexact=network) if network else ()) or list(stations)
    return redirect(
        matches[0] if len(matches) == 1 else f"{reverse('stations:list')}?{urlencode({'q': code})}"
    )


@requires(Role.VIEWER)
@require_safe
def station_page(request: HttpRequest, pk: int) -> HttpResponse:
    station = get_object_or_404(Station.objects.select_related("network", "imported"), pk=pk)
    record = store.load(Station.objects.filter(pk=pk))[pk]
    positions = [
        exports.marker(
            epoch.latitude,
            epoch.longitude,
            symbol="triangle",
            size=7,
            tone="accent",
            hollow=epoch is not record.epochs[-1],
            title=f"{station.label} {epoch.span}",
        )
        for epoch in record.epochs
    ]
    context = {
        "station": station,
        "epochs": record.epochs[::-1],
        "features": collection(positions),
        "pick_count": catalogue().picks_at(record).filter(removed=False).count(),
        "arrays": arrays_with(station),
        "revisions": [
            *queries.history(Revision.Kind.STATION, pk)[:MAX_REVISIONS],
            *filter(None, [station.imported]),
        ],
        "sections": sections.render(request, "station", station),
    }
    return render(request, "stations/station.html", context)


@requires(Role.VIEWER)
@require_safe
def network_list(request: HttpRequest) -> HttpResponse:
    networks = Network.objects.annotate(station_count=Count("stations")).exclude(code="", station_count=0)
    page = page_of(request, networks.order_by("code"), PAGE_SIZE)
    return render(request, "stations/networks.html", {"page": page})


@requires(Role.VIEWER)
@require_safe
def array_list(request: HttpRequest) -> HttpResponse:
    arrays = Array.objects.select_related("station").annotate(element_count=Count("elements"))
    page = page_of(request, arrays.order_by("station__code"), PAGE_SIZE)
    return render(request, "stations/arrays.html", {"page": page})


@requires(Role.VIEWER)
@require_safe
def array_page(request: HttpRequest, pk: int) -> HttpResponse:
    array = get_object_or_404(Array.objects.select_related("station__network"), pk=pk)
    middle = array.station
    features = exports.features(array.elements.all())
    features["features"].append(
        exports.marker(middle.latitude, middle.longitude, symbol="cross", tone="accent", title=middle.label)
    )
    context = {
        "array": array,
        "elements": array.elements.select_related("network"),
        "features": features,
        "revisions": queries.history(Revision.Kind.ARRAY, pk)[:MAX_REVISIONS],
        "sections": sections.render(request, "array", array),
    }
    return render(request, "stations/array.html", context)


@requires(Role.VIEWER)
@require_safe
@gzip_page
def layer(request: HttpRequest, everything: bool = False) -> HttpResponse:
    """A registry's 30,000 stations would hide the events, so of a crowd only those in use are drawn."""
    stations = Station.objects.all()
    if not everything and stations.count() > exports.MAX_UNCROWDED:
        stations = stations.filter(in_use())
    return JsonResponse(exports.features(stations), json_dumps_params=_COMPACT)
