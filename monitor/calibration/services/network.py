"""A model and station corrections from the catalogue's own picks: learning them, and putting them to use."""

from dataclasses import asdict, replace
from typing import Any

from django.db import transaction

from locator.calibration.calibration import PART_NAMES
from locator.calibration.verdicts import Verdict
from locator.errors import InputError
from locator.model import LayeredModel
from locator.profile import Profiles
from locator.traveltime import model_key
from monitor import bulk
from monitor.calibration import queries
from monitor.calibration.models import Mark, Version
from monitor.calibration.services import parts, versions
from monitor.errors import ConflictError
from monitor.events import setup
from monitor.events.filters import filtered_events
from monitor.events.models import ReviewStatus
from monitor.jobs.models import Job
from monitor.jobs.runner import Run
from monitor.jobs.services import enqueue
from monitor.profiles import models as profile_models
from monitor.profiles import queries as profile_queries
from monitor.profiles import services as profile_services
from monitor.relocation import services as relocations
from monitor.relocation.models import Relocation
from monitor.text import count

JOB = "calibrate-network"
CAUSE = "network"


def queue(query: str, author: str) -> Job:
    """``query`` is the event list's filter."""
    if not filtered_events(query).filter(pick_count__gt=0, preferred_origin__isnull=False).exists():
        raise InputError("no located event with picks matches" + ("; widen the filter" if query else ""))
    return enqueue(JOB, {"query": query}, author=author)


def learn(run: Run, query: str) -> dict[str, Any]:
    """Store the result as a version, and preview what it would move. Nothing is activated."""
    from locator.relocation import calibrate_network  # slow to import
    from monitor.relocation.starts import in_one_model, starts_of

    inputs = f"network job {run.job.pk}"
    if done := Version.objects.filter(inputs=inputs).first():
        return _result(done)
    found = filtered_events(query).filter(pick_count__gt=0).exclude(review_status=ReviewStatus.REJECTED)
    found = found.exclude(pk__in=Mark.objects.filter(origin=None).values("event"))
    own = found.filter(example=False)
    events, profile = in_one_model((own if own.exists() else found).iterator(), run.warn)
    marks = {
        mark.event_id: mark for mark in Mark.objects.filter(origin__isnull=False).select_related("origin")
    }
    for event in events:
        if mark := marks.get(event.pk):
            event.preferred_origin = mark.origin
    starts = starts_of(events, queries.event_name)
    for index, event in enumerate(events):
        if mark := marks.get(event.pk):
            starts[index] = replace(starts[index], accuracy_km=mark.accuracy_km, time_known=mark.time_known)
    active, synthetic = queries.active_version(), "synthetic " * any(event.synthetic for event in events)
    result = calibrate_network(
        starts,
        setup.network_inventory([pick for start in starts for pick in start.picks]),
        setup.options_for(profile, "", {}, queries.applied(active)),
        name=f"minimum 1-D {Version.objects.filter(network__isnull=False).count() + 1}",
        source=f"the picks of {count(len(starts), f'{synthetic}event')}",
        progress=lambda done, total: run.progress(done, total, "inverting"),
    )
    with transaction.atomic():
        bulk.lock(versions.LOCK)
        version = versions.store(
            result.calibration,
            result.residuals,
            inputs=inputs,
            example=all(event.example for event in events),
            network={
                "profile": profile.name,
                "start": asdict(result.start),
                "speed_errors": result.speed_errors.tolist(),
                "anchors": sum(start.accuracy_km is not None for start in starts),
            },
            verdicts=[asdict(result.verdict)],
            error_left=result.verdict.error_left,
            rival=active,
            rival_error_left=1.0,
            author=run.job.author,
        )
        _preview(version, [event.pk for event in events], run.job.author)
    return _result(version)


@transaction.atomic
def adopt(version: Version, author: str) -> Relocation | None:
    """Put the model in its profile and activate the corrections. Returns the preview to commit."""
    if not version.network:
        raise InputError(f"{version} was not learnt from picks alone")
    if not verdict_of(version).is_proved:
        raise ConflictError(f"{version} is no better than what the site had, on events that it did not see")
    bulk.lock(versions.LOCK)
    name = version.network["profile"]
    rows = [profile_services.default_row(), *profile_models.Profile.objects.filter(current__isnull=False)]
    if not (row := next((row for row in rows if profile_queries.value_of(row).name == name), None)):
        raise ConflictError(f"the profile {name} is gone; calibrate the network again")
    changed = replace(profile_queries.value_of(row), model=layers_of(version))
    profile_services.save_profile(row, changed, author, note=f"The model of calibration {version}.")
    reason = f"Adopted the model and station corrections of {version}."
    active, preview = (
        parts.activate_parts(_sources(version), author, reason=reason).version,
        preview_of(version),
    )
    if preview and preview.version != active:  # other kinds of correction have changed since it was made
        return _preview(version, list(preview.moves.values_list("event", flat=True)), author)
    return preview


def preview_of(version: Version) -> Relocation | None:
    return Relocation.objects.filter(cause=CAUSE, arguments__offer=version.pk).first()


def offer_of(relocation: Relocation) -> Version:
    return Version.objects.get(pk=relocation.arguments["offer"])


def verdict_of(version: Version) -> Verdict:
    return Verdict(**version.verdicts[0])


def profiles_with(version: Version) -> Profiles:
    """The site's profiles, as they are or would be once this version is adopted."""
    profiles, layers, name = (
        profile_queries.current_profiles(),
        layers_of(version),
        (version.network or {})["profile"],
    )
    default, *regional = (
        replace(each, model=layers)
        if each.name == name and model_key(each.model) != model_key(layers)
        else each
        for each in profiles.all
    )
    return replace(profiles, default=default, regional=tuple(regional))


def is_adopted(version: Version) -> bool:
    active = queries.active_version()
    in_force = active is not None and active.source_of("time") == version.pk
    return in_force and profiles_with(version) == profile_queries.current_profiles()


def layers_of(version: Version) -> LayeredModel:
    assert version.calibration.layers
    return version.calibration.layers


def _sources(version: Version) -> dict[str, Version | None]:
    """The other kinds of correction stay, unless they are only the examples'."""
    active = queries.active_version()
    others = dict.fromkeys(PART_NAMES) if active and active.example and not version.example else {}
    return {**others, "time": version}


def _preview(version: Version, event_ids: list[int], author: str) -> Relocation:
    whole = parts.as_if_activated(_sources(version), author) or version
    return relocations.start(
        cause=CAUSE,
        title=f"Under the model and station corrections of {version}",
        events=event_ids,
        version_id=whole.pk,
        arguments={"offer": version.pk},
        author=author,
    )


def _result(version: Version) -> dict[str, Any]:
    return {"summary": f"Version {version.pk}. {verdict_of(version)}", "version": version.pk}
