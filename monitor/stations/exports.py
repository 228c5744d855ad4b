"""Stations as files to download and as features for maps."""

from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponse
from django.urls import reverse
from django.utils import timezone

from locator.features import collection, feature, point
from locator.formats import station_chunks
from locator.model import station_label
from monitor.profiles.queries import agency
from monitor.stations import queries, stationxml
from monitor.stations.models import Epoch, Station

# Label, file ending and media type.
FORMATS = {
    "stationxml": ("StationXML", "xml", "application/xml"),
    "csv": ("CSV", "csv", "text/csv; charset=utf-8"),
    "text": ("FDSN text", "txt", "text/plain; charset=utf-8"),
    "geojson": ("GeoJSON", "geojson", "application/geo+json"),
}
# More stations than this are left off a map that is about something else.
MAX_UNCROWDED = 2000
MAX_LARGE_MARKS = 300


def download(stations: QuerySet[Station], kind: str) -> HttpResponse:
    _, ending, media_type = FORMATS[kind]
    if kind == "stationxml":
        content = stationxml.write(Epoch.objects.filter(station__in=stations.values("pk")), agency=agency())
    else:
        content = "".join(station_chunks(queries.epochs_of(stations), kind)).encode()
    disposition = f'attachment; filename="stations.{ending}"'
    return HttpResponse(content, content_type=media_type, headers={"Content-Disposition": disposition})


def features(stations: QuerySet[Station], *, linked: bool = True) -> dict[str, Any]:
    """A triangle for each station at its latest position, hollow if it has closed."""
    columns = ("pk", "network__code", "code", "name", "latitude", "longitude", "end")
    rows = list(stations.order_by().values_list(*columns))
    now, base_url = timezone.now(), reverse("stations:list")
    style = {"symbol": "triangle", "tone": "muted", "size": 2.5 if len(rows) > MAX_LARGE_MARKS else 5}
    points = []
    for pk, network, code, name, latitude, longitude, end in rows:
        label = station_label(network, code)
        properties = {**style, "label": code, "title": f"{label} {name}".strip()}
        if linked:
            properties["url"] = f"{base_url}{pk}/"
        else:
            properties["key"] = f"{network}.{code}"
        if end and end <= now:
            properties["hollow"] = True
        points.append(marker(latitude, longitude, **properties))
    return collection(points)


def marker(latitude: float, longitude: float, **properties: Any) -> dict[str, Any]:
    return feature(point(latitude, longitude), properties)
