from typing import Any

from django.http import HttpRequest

from monitor.calibration.models import Version
from monitor.calibration.queries import active_version
from monitor.pages.registry import EventPanel, MapLayer, NavEntry, register
from monitor.stations import sections
from monitor.stations.models import Array, Station

register(
    NavEntry(label="Calibration", url_name="calibration:overview", order=40),
    EventPanel(key="calibration", label="Calibration", url_name="calibration:panel", order=70),
    MapLayer(key="roses", label="Array azimuth residuals", url_name="calibration:roses", shown=True),
    MapLayer(
        key="azimuths",
        label="Array azimuth residuals",
        url_name="calibration:azimuths",
        scope="event",
        shown=True,
    ),
)


def _section(request: HttpRequest, subject: Station | Array) -> dict[str, Any] | None:
    label = subject.station.label if isinstance(subject, Array) else subject.label
    version = active_version() or Version.objects.first()
    if version is None:
        return None
    calibration = version.calibration
    bias = calibration.array(label)
    has_terms = any(
        term.station == label for terms in (calibration.times, calibration.magnitudes) for term in terms
    )
    return (
        {"version": version, "bias": bias, "label": label, "has_terms": has_terms}
        if bias or has_terms
        else None
    )


sections.register("calibration/section.html", _section, order=30)
sections.register("calibration/section.html", _section, order=30, page="array")
