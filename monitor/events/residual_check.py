"""Whether the stations' residuals in the latest events show that the site's regions are too small."""

import math
from functools import lru_cache

from locator import origin_methods
from locator.geodesy import Place
from locator.model import station_label
from monitor.events.calibrations import active_calibration
from monitor.events.models import Arrival, Event, Origin, ReviewStatus

LATEST_EVENTS = 150


def too_small_near(place: Place | None = None) -> str:
    """The warning for the events within a degree or so of a place, or for the whole site; or nothing.

    Only the locator's own origins with the active calibration count, so a new calibration is judged anew.
    """
    cell = (round(place.latitude), round(place.longitude)) if place else None
    stamp = Origin.objects.order_by("pk").values_list("pk", "created_at").last()
    return _warning(cell, active_calibration().version, stamp) if stamp else ""


def warnings_for(origin: Origin | None) -> list[str]:
    """That warning, for an origin whose region it concerns."""
    warning = too_small_near(origin) if origin and origin.method == origin_methods.SEARCH else ""
    return [f"Around here {warning}."] if warning else []


@lru_cache(maxsize=64)
def _warning(cell: tuple[int, int] | None, calibration: str, stamp: object) -> str:
    from locator.location.station_residuals import MAX_DISTANCE_DEG, Residual, regions_too_small

    events = Event.objects.filter(
        preferred_origin__method=origin_methods.SEARCH,
        preferred_origin__reported=False,
        preferred_origin__calibration=calibration,
    ).exclude(review_status=ReviewStatus.REJECTED)
    if cell:
        latitude, longitude = cell
        half_deg = 1 / max(math.cos(math.radians(latitude)), 0.01)
        events = events.filter(
            latitude__range=(latitude - 1, latitude + 1),
            longitude__range=(longitude - half_deg, longitude + half_deg),
        )
    else:
        events = events.filter(example=False)
    origins = list(events.order_by("-time").values_list("preferred_origin", flat=True)[:LATEST_EVENTS])
    rows = Arrival.objects.filter(
        origin__in=origins,
        distance_deg__lte=MAX_DISTANCE_DEG,
        residual_s__isnull=False,
        sigma_s__gt=0,
        pick__use_time=True,
    ).values_list("pick__network", "pick__station", "phase", "residual_s", "sigma_s")
    return regions_too_small(
        Residual(station_label(network, code), phase, residual_s or 0.0, sigma_s or 1.0)
        for network, code, phase, residual_s, sigma_s in rows
    )
