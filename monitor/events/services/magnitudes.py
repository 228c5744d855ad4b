"""The site's one way to compute an origin's magnitudes, for a trial and for storing alike."""

from collections.abc import Sequence
from typing import NamedTuple

from locator import model
from locator.geodesy import Place
from locator.magnitude import event_magnitudes
from locator.magnitude.network import PICKED_SCALES
from locator.profile import MagnitudeSettings, Profile
from monitor import bulk
from monitor.events import convert, setup, summary
from monitor.events.calibrations import active_calibration
from monitor.events.models import AUTOMATIC_AUTHOR, Event, Magnitude, Pick, StationMagnitude
from monitor.events.services.edit import Edit, changing
from monitor.profiles.queries import current_profiles
from monitor.profiles.services import version_of


class Computed(NamedTuple):
    magnitudes: tuple[model.Magnitude, ...]
    profile: Profile
    calibration: str


def magnitude_settings(place: Place) -> MagnitudeSettings:
    return current_profiles().at(place.latitude, place.longitude).magnitudes


def magnitudes_of(picks: Sequence[model.Pick], origin: model.Origin) -> Computed:
    profile, calibration = current_profiles().at(origin.latitude, origin.longitude), active_calibration()
    inventory = setup.network_inventory(picks)
    magnitudes = event_magnitudes(picks, inventory, origin, calibration.corrections, profile.magnitudes)
    return Computed(magnitudes, profile, calibration.version)


def store_magnitudes(event: Event) -> bool:
    """Compute the magnitudes of the preferred origin; returns whether they are new.

    They supersede only those of the scales that picks give, and so leave what other jobs computed.
    """
    if event.preferred_origin is None:
        return False
    rows, picks = convert.current_picks(event)
    computed = magnitudes_of(picks, convert.to_origin(event.preferred_origin, rows))
    with changing(event.pk, AUTOMATIC_AUTHOR, "size", queue_jobs=False) as edit:
        if edit.event.preferred_origin_id != event.preferred_origin_id:
            return False
        return replace_magnitudes(
            edit, PICKED_SCALES, computed.magnitudes, rows, computed.profile, computed.calibration
        )


def replace_magnitudes(
    edit: Edit,
    types: Sequence[str],
    magnitudes: Sequence[model.Magnitude],
    picks: Sequence[Pick],
    profile: Profile,
    calibration: str = "",
) -> bool:
    """Make these the preferred origin's own magnitudes of these types; returns whether they are new."""
    event = edit.event
    earlier = event.magnitudes.filter(
        origin=event.preferred_origin_id, reported=False, superseded=False, type__in=types
    )
    is_new = [_gist(row) for row in earlier.order_by("pk")] != list(map(_gist, magnitudes))
    if is_new:
        earlier.update(superseded=True)
        version, pick_ids = version_of(profile), [pick.pk for pick in picks]
        for magnitude in magnitudes:
            row = Magnitude.objects.create(
                event=event,
                origin_id=event.preferred_origin_id,
                calibration=calibration,
                profile_version=version,
                **convert.columns(magnitude, convert.MAGNITUDE_FIELDS)
                | {"author": magnitude.author or AUTOMATIC_AUTHOR},
            )
            bulk.insert(StationMagnitude, convert.station_magnitude_rows(row.pk, magnitude, pick_ids))
    if not event.magnitude_chosen:
        event.preferred_magnitude = summary.best_magnitude(event)
    return is_new


def _gist(magnitude: Magnitude | model.Magnitude) -> tuple[str, float, int | None]:
    return magnitude.type, round(magnitude.value, 6), magnitude.station_count
