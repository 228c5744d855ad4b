from typing import Any

from django.http import HttpRequest

from monitor.health.summary import Period, summarise
from monitor.pages.registry import MapLayer, NavEntry, register
from monitor.stations import sections
from monitor.stations.models import Station


def _station_section(request: HttpRequest, station: Station) -> dict[str, Any] | None:
    return next(({"health": health} for health in summarise(Period.ending(), station)), None)


register(
    NavEntry(label="Health", url_name="health:network", order=50),
    MapLayer(key="health", label="Station health", url_name="health:layer"),
)
sections.register("health/section.html", _station_section, order=20)
