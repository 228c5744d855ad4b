"""The columns that an event copies from its parts, and which magnitude and mechanism it prefers."""

import re
from functools import cache
from typing import Any

from django.db.models import Count, Min, Q

from locator import disagreement, model
from locator.basemap.towns import place_name
from locator.magnitude import prefer, ranked
from locator.magnitude.preference import is_moment
from locator.profile import MagnitudeSettings
from monitor.events.models import AUTOMATIC_AUTHOR, Event, FocalMechanism, LocationStatus, Magnitude, Origin
from monitor.profiles.queries import current_profiles

ATTENTION: dict[str, int] = {
    LocationStatus.INCONSISTENT: 5,
    LocationStatus.AMBIGUOUS: 5,
    LocationStatus.FAILED: 4,
    LocationStatus.UNDERDETERMINED: 2,
    LocationStatus.LOCATED: 1,
}
# A reviewed event for which a worker has since found another origin, as after late picks.
ATTENTION_AFTER_REVIEW = 3
ATTENTION_IN_DISAGREEMENT = 5
# The lowest rank, in which the queue puts doubtful events last.
ATTENTION_IN_DOUBT = 1

_ORIGIN_COLUMNS = ("time", "latitude", "longitude", "depth_km", "rms_s", "gap", "station_count")


def origin_summary(origin: Origin | model.Origin | None) -> dict[str, Any]:
    summary = {name: getattr(origin, name, None) for name in _ORIGIN_COLUMNS}
    return summary | (names_of(origin.latitude, origin.longitude) if origin else {"region": "", "place": ""})


def names_of(latitude: float, longitude: float) -> dict[str, str]:
    """An epicentre's ``region``, and its ``place``, which far from any town is the region too."""
    region = region_name(latitude, longitude)
    return {"region": region, "place": place_name(latitude, longitude) or region}


def magnitude_summary(magnitude: Magnitude | model.Magnitude | None) -> dict[str, Any]:
    return {
        "magnitude": magnitude.value if magnitude else None,
        "magnitude_type": magnitude.type if magnitude else "",
    }


def summarise(event: Event) -> None:
    """Bring the event's copied columns up to date, without saving it."""
    picks = event.picks.filter(removed=False).aggregate(
        count=Count("pk"), first=Min("time"), automatic=Count("pk", filter=Q(automatic=True, use_time=True))
    )
    summary = origin_summary(event.preferred_origin) | magnitude_summary(event.preferred_magnitude)
    for name, value in summary.items():
        setattr(event, name, value)
    event.time = event.time or picks["first"]
    event.pick_count = picks["count"]
    event.doubt = "" if event.is_reviewed else event.doubt
    event.doubtful = bool(event.doubt)
    if event.doubtful:
        event.attention = ATTENTION_IN_DOUBT
    elif not event.is_reviewed:
        event.attention = ATTENTION_IN_DISAGREEMENT if event.disagreements else ATTENTION.get(event.status, 0)
        if event.attention == ATTENTION[LocationStatus.LOCATED] and not picks["automatic"]:
            # Another agency's analysts have read these picks and placed the event, and we agree with them.
            event.attention = (
                0 if event.origins.filter(reported=True, rejected=False).exists() else event.attention
            )
    elif event.reviewed_at:
        news = event.locations.filter(author=AUTOMATIC_AUTHOR, created_at__gt=event.reviewed_at)
        event.attention = ATTENTION_AFTER_REVIEW if news.exists() else 0


def best_magnitude(event: Event) -> Magnitude | None:
    """The best of our magnitudes of the preferred origin, or the agency's if that is better founded.

    The event is flagged if the two are far apart.
    """
    current = event.magnitudes.filter(superseded=False, rejected=False)
    ours = list(current.filter(reported=False, origin=event.preferred_origin_id).order_by("pk"))
    settings = MagnitudeSettings()
    if (len(ours) > 1 or any(map(is_moment, ours))) and (origin := event.preferred_origin):
        settings = current_profiles().at(origin.latitude, origin.longitude).magnitudes
        ours = ranked(ours, settings)
    theirs = current.filter(reported=True).order_by("-prime", "-pk").first()
    best = ours[0] if ours else None
    event.flag("magnitude", disagreement.of_magnitudes(best, theirs))
    return prefer(best, theirs, settings)


def best_mechanism(event: Event) -> FocalMechanism | None:
    """An agency's, which may rest on whole waveforms, unless it is graded and ours has the better grade."""
    current = event.mechanisms.filter(superseded=False).order_by("-prime", "-pk")
    ours, theirs = current.filter(reported=False).first(), current.filter(reported=True).first()
    if ours and theirs:
        return ours if theirs.quality in tuple("BCDEF") and ours.quality < theirs.quality else theirs
    return ours or theirs


def region_name(latitude: float, longitude: float) -> str:
    name = str(_regions().get_region(longitude, latitude)).title().replace(" Of ", " of ").replace("'S", "'s")
    return re.sub(r"\b[NS][ew]\b", lambda compass: compass[0].upper(), name)


@cache
def _regions() -> Any:
    from obspy.geodetics import FlinnEngdahl

    return FlinnEngdahl()
