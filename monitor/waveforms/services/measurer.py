"""Measuring an event's amplitudes, durations and directions in the archive, and adding them to its picks."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import timedelta

from django.db.models import Max

from locator import model
from locator.arrays.readings import read_array
from locator.errors import InputError
from locator.location import Options
from locator.waveforms import amplitudes
from locator.waveforms.durations import MAX_DURATION
from locator.waveforms.readings import (
    DIRECTION_FIELDS,
    StationReadings,
    first_p,
    has_moved,
    path_to,
    read_station,
    window_ends,
)
from monitor.events import convert, job_requests
from monitor.events import services as events
from monitor.events.models import AUTOMATIC_AUTHOR, Event, Pick
from monitor.events.services.locate import options_of
from monitor.jobs.models import Job
from monitor.stations import queries as station_queries
from monitor.text import count
from monitor.waveforms import queries
from monitor.waveforms.job_requests import EVENT_DURATION
from monitor.waveforms.models import Measurement, Segment
from monitor.waveforms.queries import Site
from monitor.waveforms.signals import picks_measured

MAX_SITES = 500
# A coda that outlasts the live data is looked at again after this much more.
CODA_PATIENCE = timedelta(seconds=60)


def measure_event(
    event: Event,
    *,
    again: bool = False,
    author: str = "",
    progress: Callable[[int, int], None],
    parent: Job | None = None,
) -> int:
    """Returns how many picks were added or changed. What an analyst or an agency read is never replaced."""
    if event.preferred_origin is None:
        if again:
            raise InputError("this event has no origin to measure from; locate it first")
        return 0
    if event.is_reviewed and not again:
        return 0
    origin, options = convert.to_origin(event.preferred_origin), options_of(event)
    _, picks = convert.current_picks(event)
    earlier = {(row.network, row.station): row for row in event.measurements.all()}
    sites = queries.sites_with_data(origin.time, origin.time + EVENT_DURATION)
    sites.sort(key=lambda site: not any(site.has(pick.network, pick.station) for pick in picks))
    # Round an origin of our own making, a wave that nobody has picked may well be another event's.
    unpicked_too = again or event.preferred_origin.reported
    inventory, results = station_queries.inventory([site.station for site in sites[:MAX_SITES]]), []
    for done, site in enumerate(sites[:MAX_SITES]):
        progress(done, len(sites))
        own = [pick for pick in picks if site.has(pick.network, pick.station)]
        previous = None if again else earlier.get((site.network, site.station))
        station = inventory.get(site.station, origin.time, site.network)
        passed_over = previous and previous.is_blank and previous.waits_until is None
        if station is None or (passed_over and not (own or unpicked_too)):
            continue
        if result := _measure_site(site, station, origin, options, own, previous, unpicked_too):
            results.append(result)
    with events.changing(event.pk, author or AUTOMATIC_AUTHOR, "measure") as edit:
        if edit.event.is_reviewed and not again:
            return 0
        rows = list(edit.event.picks.filter(withdrawal=None))
        changed: list[model.Pick] = []
        for site, measurement, readings in results:
            changed += _apply(
                edit, [row for row in rows if site.has(row.network, row.station)], readings, again
            )
            edit.event.measurements.filter(network=site.network, station=site.station).delete()
            measurement.event = edit.event
            measurement.save()
        if len(edit.notes) > 2:
            edit.notes[:] = [f"Measured {count(len(changed), 'pick')} in the waveforms."]
        if changed:
            picks_measured.send(Event, event=edit.event)
        # A few directions must not unseat an agency's origin, which a calibration checks them against.
        if any(pick.backazimuth is not None for pick in changed) and not event.preferred_origin.reported:
            job_requests.queue_location([event.pk], author=author, parent=parent)
    return len(changed)


def _measure_site(
    site: Site,
    station: model.Station,
    origin: model.Origin,
    options: Options,
    picks: Sequence[model.Pick],
    previous: Measurement | None,
    unpicked_too: bool,
) -> tuple[Site, Measurement, StationReadings] | None:
    path = path_to(origin, station, options.earth(), options.corrections, first_p(picks))
    if path is None:
        return None
    ends = window_ends(path)
    held = queries.segments_at(site) & Segment.objects.overlapping(path.p_time, max(ends))
    reached = held.aggregate(Max("end"))["end__max"] or path.p_time
    wanted = bool(picks) or unpicked_too
    if previous and not has_moved(path, previous.distance_deg):
        more_data = previous.waits_until is not None and previous.waits_until <= reached
        if not more_data and not (wanted and previous.is_blank and previous.waits_until is None):
            return None
    readings = StationReadings()
    if wanted and reached > path.p_time:
        records, faults = queries.site_records(
            site, path.p_time - amplitudes.MARGIN, max(ends) + amplitudes.MARGIN
        )
        read = read_array if site.elements else read_station
        readings = read(records, path, first_p(picks), station)
        readings = replace(readings, notes=(*map(str, faults), *readings.notes))
    measurement = _describe(site, path.distance_deg, readings)
    if readings.coda_runs_on:
        ends = [*ends, min(reached + CODA_PATIENCE, path.p_time + MAX_DURATION)]
    measurement.waits_until = min((end for end in ends if end > reached), default=None) if wanted else None
    return site, measurement, readings


def _describe(site: Site, distance_deg: float, readings: StationReadings) -> Measurement:
    measurement = Measurement(
        network=site.network,
        station=site.station,
        distance_deg=distance_deg,
        incidence=readings.incidence,
        amplitudes=[
            {
                "scale": pick.amplitude_scale,
                "channel": pick.channel,
                "amplitude_nm": pick.amplitude_nm,
                "period_s": pick.period_s,
            }
            for pick in readings.amplitudes
        ],
        notes=list(readings.notes),
    )
    if directed := readings.directed:
        measurement.method = "correlation" if site.elements else "polarisation"
        measurement.backazimuth = directed.backazimuth
        measurement.backazimuth_uncertainty = directed.backazimuth_uncertainty
        measurement.slowness_s_deg = directed.slowness_s_deg
    return measurement


def _apply(
    edit: events.Edit, rows: Sequence[Pick], readings: StationReadings, again: bool
) -> list[model.Pick]:
    """Write one site's readings beside its picks, as they stand now that the event is locked."""
    standing = {row: convert.to_pick(row) for row in rows if not row.removed}
    replaced = {row.replaces_id for row in rows}
    thrown_out = [] if again else [row for row in rows if row.removed and row.pk not in replaced]
    added, revised = [], []
    if directed := readings.directed:
        first = first_p(list(standing.values()))
        if first is None and not any(row.use_time for row in thrown_out):
            added.append(directed)
        elif first and first.backazimuth is None:
            row = next(row for row, pick in standing.items() if pick is first)
            fields = (*DIRECTION_FIELDS, "use_backazimuth")
            revised.append((row, replace(first, **convert.columns(directed, fields))))
    for pick in (*readings.amplitudes, *filter(None, [readings.duration])):
        same_scale = [row for row in (*standing, *thrown_out) if _is_same_measure(row, pick)]
        if any(row.removed or row.author != amplitudes.AUTHOR for row in same_scale):
            continue
        ours = next((row for row in same_scale if row.channel == pick.channel), None)
        if ours is None:
            added.append(pick)
        elif standing[ours] != (pick := replace(pick, **convert.columns(ours, convert.SWITCH_FIELDS))):
            revised.append((ours, pick))
    events.add_picks(edit, added)
    events.revise_picks(edit, revised)
    return [*added, *(pick for _, pick in revised)]


def _is_same_measure(row: Pick, pick: model.Pick) -> bool:
    if pick.duration_s:
        return bool(row.duration_s)
    return bool(row.amplitude_nm) and row.amplitude_scale in ("", pick.amplitude_scale)
