"""The importers for stations, their responses, and bulletins."""

from collections import Counter
from collections.abc import Iterable
from typing import Any

from django.contrib.auth.models import User

from locator.formats import iter_events
from locator.formats.decisions import onset_names
from locator.formats.readers import has_events_too
from locator.model import Event, Pick
from locator.traveltime.phases import unknown_phases
from monitor import bulk
from monitor.accounts.roles import Role
from monitor.events.services import ingest
from monitor.events.setup import station_warnings
from monitor.imports.registry import DATA_ORDER, Importer, ImportFile, register
from monitor.jobs.runner import Run
from monitor.stations import services as stations
from monitor.stations.errors import Refused
from monitor.stations.file_records import count_responses
from monitor.text import count

# A bulletin up to this size is kept in memory between checking and storing; a larger one is read twice.
RECORDS_KEPT = 100_000


def check_stations(source: ImportFile) -> str:
    plan = stations.preview_file(source.path, **source.read_options)
    if plan.refusals:
        raise Refused(plan.refusals, source.name)
    return plan.summary + (
        f"; {check_events(source)}" if has_events_too(source.path, **source.read_options) else ""
    )


def store_stations(source: ImportFile, run: Run) -> dict[str, Any]:
    run.progress(0, message="storing stations")
    user = User.objects.filter(username=source.author).first()
    report = stations.import_file(source.path, user=user, **source.read_options)
    source.warnings.extend(report.warnings)
    events = (
        f"; {store_events(source, run)['summary']}"
        if has_events_too(source.path, **source.read_options)
        else ""
    )
    return {
        "summary": report.summary + events,
        "added": report.added,
        "updated": report.changed,
        "unchanged": report.unchanged,
    }


def check_responses(source: ImportFile) -> str:
    """Their stations may come in the same import, so they are not looked for yet."""
    return f"the responses of {count(count_responses(source.path, **source.read_options), 'channel')}"


def check_events(source: ImportFile) -> str:
    sizes = [len(event.picks) for event in iter_events(source.path, **source.read_options)]
    return f"{count(len(sizes), 'event')} with {count(sum(sizes), 'pick')}"


def store_events(source: ImportFile, run: Run) -> dict[str, Any]:
    kept: list[Event] = []
    total = records = 0
    phases: Counter[str] = Counter()
    first_picks: dict[tuple[str, str], Pick] = {}
    for event in iter_events(source.path, **source.read_options):
        total += 1
        for pick in event.picks:
            first_picks.setdefault((pick.network, pick.station), pick)
        phases.update(onset_names(event.picks))
        run.progress(0, message="reading")
        records += 1 + len(event.picks) + len(event.origins)
        if records <= RECORDS_KEPT:
            kept.append(event)
    events = kept if len(kept) == total else iter_events(source.path, **source.read_options | {"warn": None})
    source.warnings.extend(filter(None, [unknown_phases(phases)]))
    source.warnings.extend(station_warnings(list(first_picks.values())))
    run.progress(0, total, "storing")
    if source.loose:
        return _store_loose(events, source)
    stored = ingest.store_events(
        events,
        source=source.name,
        author=source.author,
        parent=run.job,
        batch=source.batch,
        progress=run.progress,
    )
    return {
        "summary": stored.summary,
        "added": len(stored.added),
        "updated": len(stored.updated),
        "unchanged": stored.unchanged,
        "picks": stored.picks,
    }


def _store_loose(events: Iterable[Event], source: ImportFile) -> dict[str, Any]:
    picks, added, timeless = (pick for event in events for pick in event.picks), 0, 0
    for group in bulk.batches(picks, ingest.PICKS_PER_TRANSACTION):
        timed = [pick for pick in group if pick.time]
        timeless += len(group) - len(timed)
        added += len(ingest.store_loose_picks(timed))
    if timeless:
        source.warnings.append(f"left out {count(timeless, 'pick')} with no time, which no event could claim")
    return {"summary": f"{count(added, 'unassociated pick')} added", "picks": added}


register(
    Importer(kind="stations", order=10, role=Role.ADMIN, check=check_stations, store=store_stations),
    Importer(kind="responses", order=13, role=Role.ADMIN, check=check_responses, store=store_stations),
    Importer(kind="events", order=DATA_ORDER, role=Role.ANALYST, check=check_events, store=store_events),
)
