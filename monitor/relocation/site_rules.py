"""The site's profiles, and its way to locate a stored event again."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from django.conf import settings

from locator.geodesy import distance_km
from locator.profile import Profile, Profiles
from locator.traveltime import MODEL_NAMES
from monitor.events import convert
from monitor.events.calibrations import ActiveCalibration
from monitor.events.models import Event, LocationStatus, Pick
from monitor.events.setup import Setup, prepare

if TYPE_CHECKING:
    from locator.location import Location, Solution
    from locator.model import Pick as PickValue


@dataclass(frozen=True, slots=True)
class Attempt:
    rows: list[Pick]
    setup: Setup
    location: "Location"
    chosen: int | None

    @property
    def solution(self) -> "Solution | None":
        return None if self.chosen is None else self.location.solutions[self.chosen]


def current_profiles() -> Profiles:
    return Profiles(default=Profile(model=settings.LOCATOR_MODEL))


def attempt(event: Event, calibration: ActiveCalibration | None = None) -> Attempt:
    """The event located anew. An analyst's depth, model and choice between solutions are kept."""
    from locator.location import locate

    rows, picks = convert.current_picks(event)
    prepared, old = _setup(event, picks, calibration), event.preferred_origin
    location = locate(picks, prepared.inventory, prepared.options)
    chosen = 0 if location.status in (LocationStatus.LOCATED, LocationStatus.AMBIGUOUS) else None
    if chosen is not None and event.is_reviewed and old:
        shifts = [distance_km(old, solution) for solution in location.solutions]
        chosen = shifts.index(min(shifts))
    return Attempt(rows, prepared, location, chosen)


def is_current(event: Event) -> bool:
    """Whether the event was last located from the inputs that it has now."""
    latest = event.locations.order_by("pk").values_list("inputs", flat=True).last()
    return latest == _setup(event, convert.current_picks(event)[1], None).fingerprint


def _setup(event: Event, picks: "list[PickValue]", calibration: ActiveCalibration | None) -> Setup:
    old = event.preferred_origin
    theirs = old.location.options if event.is_reviewed and old and old.location else {}
    options: dict[str, Any] = {"depth_km": theirs.get("depth_km")}
    if theirs.get("model") in MODEL_NAMES:
        options["model"] = theirs["model"]
    return prepare(picks, event_type=event.type, calibration=calibration, **options)
