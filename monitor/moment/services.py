"""Measuring an event's Mw in the archive, and fitting it again without some stations."""

import hashlib
from collections.abc import Callable, Collection
from dataclasses import replace
from datetime import datetime

from django.db.models import Max

from locator import model
from locator.errors import InputError
from locator.geodesy import distance_km
from locator.moment import Moment, fit_moment, measure_moment
from locator.moment.measurement import MAX_DISTANCE_KM, needed_span
from locator.moment.report import moment_report, spectra_in
from locator.profile import Profile
from locator.waveforms import Record
from monitor.events import convert
from monitor.events import services as events
from monitor.events.models import AUTOMATIC_AUTHOR, Event
from monitor.events.services.locate import options_of
from monitor.events.services.magnitudes import replace_magnitudes
from monitor.moment.job_requests import EVENT_DURATION
from monitor.moment.models import Spectra
from monitor.profiles.queries import current_profiles
from monitor.stations.queries import inventory
from monitor.waveforms import queries as waveforms
from monitor.waveforms.models import Segment

MAX_STATIONS = 40

Wanted = dict[waveforms.Site, tuple[datetime, datetime]]


def measure(event: Event, *, again: bool = False, warn: Callable[[str], object]) -> Moment | None:
    """Gives ``None`` where there is nothing new to measure. An analyst's switches are kept."""
    if (row := event.preferred_origin) is None:
        raise InputError("the event has no origin; locate it first")
    origin, (_, picks) = convert.to_origin(row), convert.current_picks(event)
    profile, options = _profile_at(origin), options_of(event)
    if "Mw" not in profile.magnitudes.scales:
        if again:
            raise InputError(f"the profile {profile.name} does not list Mw among its scales")
        return None
    # Round an origin of our own making, a wave that nobody has picked may well be another event's.
    wanted = _wanted(origin, picks, unpicked_too=again or row.reported or event.is_reviewed)
    inputs = _inputs(row.pk, profile, wanted)
    earlier = Spectra.objects.filter(event=event).defer("report").first()
    if not again and (earlier.inputs == inputs if earlier else not wanted):
        return None
    records: list[Record] = []
    for site, span in wanted.items():
        found, faults = waveforms.site_records(site, *span)
        records += found
        for fault in faults:
            warn(str(fault))
    moment = measure_moment(
        records,
        origin,
        picks,
        options.model,
        wave="P" if profile.magnitudes.mw_wave == "P" else "S",
        corrections=options.corrections,
        switched_off=earlier.switched_off if earlier else (),
    )
    with events.changing(event.pk, AUTOMATIC_AUTHOR, "size") as edit:
        if edit.event.preferred_origin_id != row.pk:
            return None
        spectra = Spectra.objects.filter(event=event).first() or Spectra(event=event)
        spectra.origin, spectra.inputs, spectra.report = row, inputs, moment_report(moment, curves=True)
        return _store(edit, spectra, profile)


def refit(spectra: Spectra, switched_off: Collection[str]) -> Moment:
    """From the stored spectra, so it is quick. Nothing is stored."""
    report = spectra.report
    return fit_moment(spectra_in(report), report["wave"], report["vs_km_s"], switched_off)


def switch_stations(event: Event, switched_off: Collection[str], author: str) -> Spectra:
    """Store the Mw without these stations. Later measurements leave them out too."""
    with events.changing(event.pk, author, "moment") as edit:
        spectra, origin = Spectra.objects.filter(event=event).first(), edit.event.preferred_origin
        if spectra is None or origin is None or spectra.origin_id != origin.pk:
            raise InputError("the event's origin has no spectra yet; measure them first")
        if unknown := set(switched_off) - {station["label"] for station in spectra.report["stations"]}:
            raise InputError(f"there is no spectrum of {min(unknown)!r:.40}")
        if set(switched_off) != set(spectra.switched_off):
            spectra.switched_off = sorted(set(switched_off))
            _store(edit, spectra, _profile_at(convert.to_origin(origin)))
            edit.notes.append(f"Mw leaves out {', '.join(spectra.switched_off) or 'no station'}.")
    return spectra


def _store(edit: events.Edit, spectra: Spectra, profile: Profile) -> Moment:
    moment = refit(spectra, spectra.switched_off)
    spectra.report = moment_report(moment, curves=True)
    spectra.save()
    rows, picks = convert.current_picks(edit.event)
    magnitude = moment.to_magnitude(picks)
    replace_magnitudes(edit, ["Mw"], [magnitude] if magnitude else [], rows, profile)
    return moment


def _profile_at(origin: model.Origin) -> Profile:
    return current_profiles().at(origin.latitude, origin.longitude)


def _wanted(origin: model.Origin, picks: list[model.Pick], *, unpicked_too: bool) -> Wanted:
    """The nearest stations with data, each with the span that is needed and that the archive has reached."""
    sites = [
        replace(site, array_id=None, elements=())
        for site in waveforms.sites_with_data(origin.time, origin.time + EVENT_DURATION)
        if unpicked_too or any(site.has(pick.network, pick.station) for pick in picks)
    ]
    known = inventory([site.station for site in sites])
    stations = {site: known.get(site.station, origin.time, site.network) for site in sites}
    distances_km = {site: distance_km(origin, station) for site, station in stations.items() if station}
    wanted = {}
    for site in sorted(distances_km, key=distances_km.__getitem__)[:MAX_STATIONS]:
        start, end = needed_span(origin, distances_km[site])
        held = waveforms.segments_at(site) & Segment.objects.overlapping(origin.time, end)
        if distances_km[site] <= MAX_DISTANCE_KM and (reached := held.aggregate(Max("end"))["end__max"]):
            wanted[site] = start, min(end, reached)
    return wanted


def _inputs(origin_id: int, profile: Profile, wanted: Wanted) -> str:
    return hashlib.sha256(repr((origin_id, profile.model, profile.magnitudes, wanted)).encode()).hexdigest()
