"""Running each method on a stored event: rows and records in, a report out."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from django.db.models import Max

from locator import model, source
from locator.event_types import is_explosion
from locator.geodesy import KM_PER_DEG
from locator.source import reports
from locator.source.screening import first_of_type
from locator.source.spans import GLOBAL_MODEL, teleseismic_model
from locator.statistics import CONFIDENCE
from monitor import spatial
from monitor.events import convert
from monitor.events.models import Event, Magnitude, Origin
from monitor.events.services.locate import options_of
from monitor.mechanisms.services import event_motions
from monitor.source.models import Analysis, KnownSite, Method
from monitor.source.queries import regional_records, teleseismic_records

Settings = Mapping[str, Any]

# Rays from sources this close reach a station alike, so their events share its term.
TERMS_RADIUS_KM = 300.0
MAX_TERM_EVENTS = 100


@dataclass(frozen=True, slots=True)
class Outcome:
    """``report(curves=...)`` gives the result; ``context`` is what else it was run with."""

    report: Callable[..., reports.Report]
    context: dict[str, Any]


def check_settings(method: str, settings: Settings) -> None:
    """Raise now what the job would."""
    if method == Method.DEPTH:
        _depth_settings(settings)
    elif method == Method.CODA:
        _coda_settings(settings)


def run(method: str, event: Event, row: Origin, settings: Settings, warn: Callable[[str], None]) -> Outcome:
    rows, picks = convert.current_picks(event)
    origin = convert.to_origin(row, rows)
    if row.depth_resolved is False:
        origin = replace(origin, depth_km=None, depth_uncertainty_km=None)
    if method == Method.DEPTH:
        earth = teleseismic_model(options_of(event).model)
        result = source.find_depth(
            teleseismic_records(origin, warn), origin, _depth_settings(settings, earth), picks
        )
        return Outcome(partial(reports.depth_report, result), {"model": earth})
    if method == Method.CODA:
        return _coda(event, origin, picks, settings, warn)
    return _screening(event, origin, picks, settings, warn)


def _depth_settings(settings: Settings, earth: str = GLOBAL_MODEL) -> source.DepthSettings:
    return source.DepthSettings(
        model=earth,
        band_hz=(settings["low_hz"], settings["high_hz"]) if settings["low_hz"] else None,
        min_distance_deg=settings["min_distance_deg"],
        max_depth_km=settings["max_depth_km"],
    )


def _coda_settings(settings: Settings, earth: str = GLOBAL_MODEL) -> source.CodaSettings:
    return source.CodaSettings(
        model=earth,
        relation=source.Relation(**settings["relation"]) if settings["site"] else None,
        band_hz=(settings["low_hz"], settings["high_hz"]),
        t_star_s=settings["t_star_s"],
    )


def _coda(
    event: Event,
    origin: model.Origin,
    picks: list[model.Pick],
    settings: Settings,
    warn: Callable[[str], None],
) -> Outcome:
    explosion = _is_shot(event, settings)
    earlier = _earlier_codas(event, origin, settings, explosion) if settings["station_terms"] else []
    # Only another agency's mb can show this network's bias.
    magnitudes = _magnitudes([analysis.event for analysis in earlier], ours=False)
    references = [first_of_type(magnitudes[analysis.event_id], "mb") for analysis in earlier]
    p_terms, coda_terms = (
        source.fit_terms(
            [reports.uncorrected_magnitudes(analysis.result["stations"], window) for analysis in earlier],
            [mb.value if mb else None for mb in references],
        )
        for window in reports.WINDOWS
    )
    origin = replace(origin, depth_km=0.0) if explosion else origin
    earth = teleseismic_model(options_of(event).model)
    chosen = replace(_coda_settings(settings, earth), p_terms=p_terms, coda_terms=coda_terms)
    result = source.measure_coda(teleseismic_records(origin, warn), origin, chosen, picks)
    context = {"model": earth, "terms_from": [analysis.pk for analysis in earlier]}
    return Outcome(partial(reports.coda_report, result), context)


def _is_shot(event: Event, settings: Settings) -> bool:
    return settings["assume_explosion"] or is_explosion(event.type)


def _earlier_codas(event: Event, origin: model.Origin, settings: Settings, explosion: bool) -> list[Analysis]:
    """The latest coda analysis of each nearby event, where it is of the same kind of source and band."""
    nearby = spatial.within_radius(
        Event.objects.exclude(pk=event.pk), origin.latitude, origin.longitude, TERMS_RADIUS_KM / KM_PER_DEG
    )
    codas = Analysis.objects.filter(method=Method.CODA, event__in=nearby.values("pk"))
    latest = codas.order_by().values("event").annotate(last=Max("pk")).values("last")
    return [
        analysis
        for analysis in Analysis.objects.filter(pk__in=latest)
        .defer("curves")
        .select_related("event")[:MAX_TERM_EVENTS]
        if _is_shot(analysis.event, analysis.settings) == explosion
        and all(analysis.settings[corner] == settings[corner] for corner in ("low_hz", "high_hz"))
    ]


def _screening(
    event: Event,
    origin: model.Origin,
    picks: list[model.Pick],
    settings: Settings,
    warn: Callable[[str], None],
) -> Outcome:
    echoes = (
        event.analyses.filter(method=Method.DEPTH).defer("curves").first() if settings["echo_depth"] else None
    )
    if echoes and echoes.result["status"] != "resolved":
        echoes = None
    if echoes:
        depth_km, uncertainty_km = echoes.result["depth_km"], echoes.result["uncertainty_km"]
        origin = replace(
            origin,
            depth_km=depth_km,
            depth_uncertainty_km=uncertainty_km,
            depth_confidence=CONFIDENCE,
            depth_fixed=False,
            station_count=None,
        )
    result = source.screen(
        regional_records(origin, warn),
        origin,
        magnitudes=_magnitudes([event])[event.pk],
        picks=picks,
        motions=event_motions(picks, origin, options_of(event)),
        known_sites=[
            source.KnownSite(**row)
            for row in KnownSite.objects.values("name", "kind", "latitude", "longitude", "radius_km")
        ],
    )
    return Outcome(partial(reports.screening_report, result), {"depth_from": echoes.pk if echoes else None})


def _magnitudes(events: list[Event], *, ours: bool = True) -> dict[int, list[model.Magnitude]]:
    """Each event's current magnitudes: the preferred one, and then by the number of their stations."""
    by_id = {event.pk: event for event in events}
    rows = [
        row
        for row in Magnitude.objects.filter(event__in=list(by_id), superseded=False).order_by("-pk")
        if row.reported or (ours and row.origin_id == by_id[row.event_id].preferred_origin_id)
    ]
    rows.sort(
        key=lambda row: (row.pk != by_id[row.event_id].preferred_magnitude_id, -(row.station_count or 0))
    )
    found: dict[int, list[model.Magnitude]] = {pk: [] for pk in by_id}
    for row in rows:
        found[row.event_id].append(
            model.Magnitude(type=row.type, value=row.value, uncertainty=row.uncertainty)
        )
    return found


def catalogue_ms_mb(event: Event, limit: int = 1000) -> list[dict[str, Any]]:
    """The other events most lately stored that have both magnitudes, as points of the Ms–mb figure."""
    with_ms = (
        Magnitude.objects.filter(type__istartswith="ms", superseded=False)
        .exclude(event=event)
        .order_by("-pk")
    )
    events = list(Event.objects.filter(pk__in=set(with_ms.values_list("event", flat=True)[:limit])))
    magnitudes, points = _magnitudes(events), []
    for other in events:
        mb, ms = (first_of_type(magnitudes[other.pk], scale) for scale in ("mb", "ms"))
        if mb and ms:
            point = {"x": mb.value, "y": ms.value, "explosion": is_explosion(other.type)}
            points.append(point | {"title": f"{other}, {other.region}", "url": other.get_absolute_url()})
    return points
