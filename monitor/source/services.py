"""Asking for analyses, accepting echoes, and keeping relations and known sites."""

from collections.abc import Callable, Mapping
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from django.core.exceptions import ValidationError
from django.db import transaction

from locator import model
from locator.errors import InputError
from locator.event_types import is_explosion
from monitor.accounts.queries import author_name
from monitor.accounts.services import audit
from monitor.events.models import Event, ReviewStatus
from monitor.jobs.models import Job
from monitor.jobs.services import enqueue
from monitor.source.forms import SETTINGS_FORMS
from monitor.source.models import Analysis, KnownSite, Method, SiteRelation

if TYPE_CHECKING:
    from locator.source import Relation

ANALYSIS_JOB = "source-analysis"


def request_analysis(event: Event, method: str, settings: Mapping[str, Any], user: Any = None) -> Job:
    """Queue a method. Settings that are not given take their defaults; bad ones are refused at once."""
    from monitor.source import methods

    form_class = SETTINGS_FORMS[method]
    if unknown := sorted(set(settings) - set(form_class.base_fields)):
        raise InputError(f"{method} has no setting {unknown[0]}; it has {', '.join(form_class.base_fields)}")
    if not all(isinstance(value, str | int | float | None) for value in settings.values()):
        raise InputError("each setting is a number, a text, true, false or null")
    form = form_class(
        {name: field.initial for name, field in form_class.base_fields.items()} | dict(settings)
    )
    if not form.is_valid():
        raise ValidationError(form.errors.as_data())
    if event.preferred_origin_id is None:
        raise InputError("the event has no origin yet; locate it first")
    chosen = dict(form.cleaned_data)
    if site := chosen.get("site"):
        if not (chosen["assume_explosion"] or is_explosion(event.type)):
            raise InputError("a yield is only for an explosion; type the event as one, or assume it")
        chosen["relation"] = asdict(find_relation(site))
    methods.check_settings(method, chosen)
    return enqueue(
        ANALYSIS_JOB,
        {"event_id": event.pk, "method": method, "settings": chosen},
        title=f"{Method(method).label} of {event}",
        author=author_name(user),
    )


def unfinished_job(event: Event, method: str) -> Job | None:
    """The latest request of this method, unless it has given its result."""
    job = Job.objects.filter(
        kind=ANALYSIS_JOB, arguments__event_id=event.pk, arguments__method=method
    ).first()
    return job if job and not Analysis.objects.filter(job=job).exists() else None


def echo_picks(analysis: Analysis) -> list[dict[str, Any]]:
    """A depth analysis's depth phases and their P, as the JSON of picks, less those that the event has."""
    stored = analysis.event.picks.filter(removed=False).values_list("station", "network", "phase")
    picked = {(station.upper(), network.upper(), phase) for station, network, phase in stored}
    picks = []
    for station in analysis.result["stations"]:
        readings = [
            {key: echo[key] for key in ("phase", "time", "uncertainty_s")} | {"phase_fixed": True}
            for echo in station["echoes"]
        ]
        if readings and not station["onset_picked"]:
            readings.insert(0, {"phase": "P", "time": station["onset"]})
        picks += [
            {key: station[key] for key in ("station", "network", "location", "channel")} | reading
            for reading in readings
            if not picked
            & {
                (station["station"].upper(), network, reading["phase"])
                for network in ("", station["network"].upper())
            }
        ]
    return picks


def echo_depth_km(analysis: Analysis) -> float | None:
    """The depth that the echoes were named for, which may be only the likeliest of several."""
    result = analysis.result
    named = analysis.method == Method.DEPTH and any(station["echoes"] for station in result["stations"])
    return round(result["candidates"][0]["depth_km"], 1) if named and result["candidates"] else None


def epicentre_to_hold(event: Event) -> list[float] | None:
    """An agency's epicentre rests on readings that the site lacks, so depth phases alone must not move it."""
    origin = event.preferred_origin
    return [origin.latitude, origin.longitude] if origin and origin.reported else None


def accept_echoes(analysis: Analysis, revision: int, user: Any) -> Event:
    """Commit the echoes as picks, with an origin at their depth. The panel does the same through a trial."""
    from locator.formats import parse_time
    from monitor.review import services as review
    from monitor.review.trial import Trial

    depth_km, event = echo_depth_km(analysis), analysis.event
    if depth_km is None:
        raise InputError("this analysis found no depth phases to accept")
    picks = [model.Pick(time=parse_time(pick.pop("time")), **pick) for pick in echo_picks(analysis)]
    held = epicentre_to_hold(event)
    return review.commit(
        event,
        author_name(user),
        revision=revision,
        status=event.review_status if event.is_reviewed else ReviewStatus.CONFIRMED,
        trial=Trial(add=picks, options={"depth_km": depth_km} | ({"epicentre": held} if held else {})),
    )


def find_relation(name: str) -> "Relation":
    from locator.source.yields import named_relation

    if relation := named_relation(name):
        return relation
    if fitted := SiteRelation.objects.filter(name__iexact=name).first():
        return fitted.fit()
    raise InputError(f"there is no relation for the site {name!r}")


@transaction.atomic
def save_relation(relation: SiteRelation, user: Any) -> SiteRelation:
    """Stored yields keep the relation as it was when they were worked out."""
    from locator.source.yields import named_relation

    if named_relation(relation.name):
        raise InputError(f"{relation.name} is the name of a published relation; choose another")
    formula = relation.fit().formula
    relation.full_clean()
    relation.author = author_name(user)
    relation.save()
    audit(user, f"Fitted the yield relation {relation.name}: {formula}")
    return relation


@transaction.atomic
def save_site(site: KnownSite, user: Any) -> KnownSite:
    audit(user, f"{'Changed' if site.pk else 'Added'} the known site {site.name}")
    site.save()
    return site


@transaction.atomic
def delete(row: SiteRelation | KnownSite, user: Any) -> None:
    audit(user, f"Deleted the {row._meta.verbose_name} {row.name}")
    row.delete()


@transaction.atomic
def import_sites(content: bytes, name: str, user: Any, warn: Callable[[str], object]) -> int:
    """Add a table's sites but those already kept under that name and place; returns how many."""
    from locator.source.tables import read_known_sites

    kept = set(KnownSite.objects.values_list("name", "latitude", "longitude"))
    new = {}
    for site in read_known_sites(content, name=name, warn=warn):
        kind = site.kind.lower() if site.kind.lower() in KnownSite.Kind.values else KnownSite.Kind.OTHER
        row = KnownSite(**asdict(site) | {"kind": kind})
        try:
            row.clean_fields()
        except ValidationError as error:
            raise InputError(f"{site.name[:40]}: {error.messages[0]}", name) from error
        if (key := (site.name, site.latitude, site.longitude)) not in kept:
            new[key] = row
    KnownSite.objects.bulk_create(new.values())
    audit(user, f"Imported {len(new)} known sites from {name}")
    return len(new)
