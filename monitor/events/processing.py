"""What workers do to an event unasked: locate it and size it."""

from locator import model
from locator.location.result import Location
from monitor import bulk
from monitor.events import convert, services, setup, summary
from monitor.events.calibrations import active_calibration
from monitor.events.job_requests import queue_location
from monitor.events.locator_start import warm_up
from monitor.events.models import (
    AUTOMATIC_AUTHOR,
    Event,
    LocationStatus,
    Magnitude,
    ReviewStatus,
    StationMagnitude,
)


def locate_event(event: Event) -> Location | None:
    """Locate an event, unless that would repeat its latest location; returns what was stored.

    The search runs outside any transaction. A reviewed event keeps its preferred origin. A reported origin
    stays preferred if the picks give no place that fits, or are all a detector's.
    """
    from locator.location import locate

    rows, picks = convert.current_picks(event)
    if not picks or event.review_status == ReviewStatus.REJECTED:
        return None
    prepared = setup.prepare(picks, event_type=event.type)
    if _is_repeat(event, prepared):
        return None
    warm_up()
    location = locate(picks, prepared.inventory, prepared.options)
    with services.changing(event.pk, AUTOMATIC_AUTHOR, "locate", queue_jobs=False) as edit:
        current = edit.event
        if _is_repeat(current, prepared):
            return None
        if current.revision != event.revision and convert.current_picks(current)[1] != picks:
            queue_location([event.pk])
            return None
        reported = current.origins.filter(reported=True).order_by("-prime", "-pk").first()
        services.store_location(edit, rows, location, prepared, prefer=not current.is_reviewed)
        placed = location.status in (LocationStatus.LOCATED, LocationStatus.AMBIGUOUS)
        if not current.is_reviewed and (not placed or all(pick.automatic for pick in picks)):
            current.preferred_origin = reported or current.preferred_origin
    # A station that came during the search was too early to find this event waiting for it.
    if prepared.missing_codes and setup.prepare(picks).missing_codes != prepared.missing_codes:
        queue_location([event.pk])
    return location


def size_event(event: Event) -> bool:
    """Compute the magnitudes of the preferred origin; returns whether they are new."""
    from locator.magnitude import compute_magnitudes, with_distances

    if event.preferred_origin is None:
        return False
    rows, picks = convert.current_picks(event)
    calibration = active_calibration()
    origin = with_distances(
        picks, setup.network_inventory(picks), convert.to_origin(event.preferred_origin, rows)
    )
    terms = calibration.corrections and calibration.corrections.at(origin.time)
    magnitudes = compute_magnitudes(picks, origin, terms)
    with services.changing(event.pk, AUTOMATIC_AUTHOR, "size", queue_jobs=False) as edit:
        current = edit.event
        if current.preferred_origin_id != event.preferred_origin_id:
            return False
        earlier = current.magnitudes.filter(
            origin=current.preferred_origin_id, reported=False, superseded=False
        )
        is_new = [_gist(row) for row in earlier.order_by("pk")] != [_gist(size) for size in magnitudes]
        if is_new:
            earlier.update(superseded=True)
            for magnitude in magnitudes:
                row = Magnitude.objects.create(
                    event=current,
                    origin_id=current.preferred_origin_id,
                    calibration=calibration.version,
                    **convert.columns(magnitude, convert.MAGNITUDE_FIELDS)
                    | {"author": magnitude.author or AUTOMATIC_AUTHOR},
                )
                pick_ids = [pick.pk for pick in rows]
                bulk.insert(StationMagnitude, convert.station_magnitude_rows(row.pk, magnitude, pick_ids))
        if not current.magnitude_chosen:
            current.preferred_magnitude = summary.best_magnitude(current)
    return is_new


def mark_failed(event: Event, reason: str) -> None:
    with services.changing(event.pk, AUTOMATIC_AUTHOR, "locate") as edit:
        if not edit.event.is_reviewed:
            edit.event.status, edit.event.message = LocationStatus.FAILED, reason
            edit.notes.append(f"It could not be located: {reason}")


def _is_repeat(event: Event, prepared: setup.Setup) -> bool:
    latest = event.locations.order_by("pk").values_list("inputs", flat=True).last()
    return latest == prepared.fingerprint and event.status != LocationStatus.FAILED


def _gist(magnitude: Magnitude | model.Magnitude) -> tuple[str, float, int | None]:
    return magnitude.type, round(magnitude.value, 6), magnitude.station_count
