"""What a worker does to update the calibration: gather, learn, compare, publish."""

import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

from django.db import transaction

from locator.calibration import Calibration, Readings, Reference, Residual, error_left, learn
from locator.calibration.by_profile import observe_by_profile
from locator.calibration.calibration import PART_NAMES
from locator.calibration.learner import residuals_under
from locator.calibration.references import reference_magnitudes
from locator.calibration.verdicts import Verdict, judge
from locator.traveltime import EarthModel
from monitor import bulk
from monitor.calibration import queries
from monitor.calibration.models import Activation, Policy, ReadingTable, Version
from monitor.calibration.services import parts, versions
from monitor.events import convert
from monitor.events.models import AUTOMATIC_AUTHOR, Event
from monitor.jobs.runner import Run
from monitor.profiles.queries import current_profiles
from monitor.stations import queries as station_queries
from monitor.text import count

# The newest reference events are taken until they hold this many picks.
MAX_PICKS = 200_000


@dataclass(frozen=True, slots=True)
class _Material:
    readings: Readings
    model: EarthModel
    source: str
    example: bool


def update(run: Run) -> dict[str, Any]:
    material = _gather(run)
    readings = material.readings
    if not (readings.arrays or readings.times or readings.magnitudes):
        return {"summary": "There are no reference events or readings to learn from."}
    active = queries.active_version()
    base = active.foundation if active else None
    inputs = _fingerprint(readings, base, material.model)
    if same := Version.objects.filter(inputs=inputs).first():
        return {"summary": f"Nothing has changed since {same}.", "version": same.pk}

    calibration, residuals = learn(
        readings,
        model=material.model.name,
        source=material.source,
        progress=lambda done, total: run.progress(done, total, "learning"),
    )
    for step in calibration.steps:
        run.warn(str(step))
    for reversal in calibration.reversals:
        run.warn(str(reversal))
    rival = _residuals_of(active, material, residuals)
    with transaction.atomic():
        bulk.lock(versions.LOCK)
        if same := Version.objects.filter(inputs=inputs).first():
            return {"summary": f"Nothing has changed since {same}.", "version": same.pk}
        # Another learner, or a scientist, may have changed what is in force meanwhile.
        if (in_force := queries.active_version()) != active:
            active, rival = in_force, _residuals_of(in_force, material, residuals)
        verdicts = judge(residuals, [each.corrected for each in rival])
        version = versions.store(
            base.calibration.updated(calibration) if base else calibration,
            residuals,
            inputs=inputs,
            base=base,
            example=material.example and not base,
            error_left=error_left(residuals),
            rival=active,
            rival_error_left=error_left(rival),
            verdicts=[asdict(each) for each in verdicts],
            author=run.job.author or AUTOMATIC_AUTHOR,
        )
        activated, outcome = _put_in_force(version, verdicts)
    summary = " ".join([f"Version {version.pk}.", *map(str, verdicts), outcome])
    return {"summary": summary, "version": version.pk, "activated": activated}


def _put_in_force(version: Version, verdicts: Sequence[Verdict]) -> tuple[bool, str]:
    """Each kind that has proved itself and is not held. Returns whether any was, and a sentence."""
    current = queries.current_activation() or Activation()
    old, new = current.version.calibration if current.version else Calibration(), version.calibration

    def has_new_step(kind: str) -> bool:
        """A step has passed a test of its own, though it may touch few of the events."""
        known = {(step.station, step.time) for step in old.steps if step.kind == kind}
        stepped = any((step.station, step.time) not in known for step in new.steps if step.kind == kind)
        return stepped and old.has(kind)

    earned: list[str] = [
        each.kind for each in verdicts if each.is_proved or (each.is_gain and has_new_step(each.kind))
    ]
    if new.reversals != old.reversals:
        earned.append("polarity")
    if not earned:
        return False, "Nothing was activated."
    if not (free := [] if current.held else [part for part in earned if part not in current.held_parts]):
        return False, "Nothing was activated, since the active version is held."
    sources: dict[str, Version | None] = dict.fromkeys(free, version)
    if current.version and current.version.example and not version.example:
        sources = dict.fromkeys(PART_NAMES) | sources
    names = " and ".join(PART_NAMES[part] for part in free)
    parts.activate_parts(sources, AUTOMATIC_AUTHOR, reason=f"Activated the {names} of {version}.")
    return True, f"Its {names} are now active."


def _gather(run: Run) -> _Material:
    """The examples are trained on only while the site has no references of its own."""
    policy = Policy.current()
    events, tables = queries.reference_events(policy).filter(pick_count__gt=0), ReadingTable.objects.all()
    example = not (events.filter(example=False).exists() or tables.filter(example=False).exists())
    if not example:
        events, tables = events.filter(example=False), tables.filter(example=False)
    chosen: list[Event] = []
    picks = 0
    for event in events.iterator():
        if picks >= MAX_PICKS:
            run.warn(f"Only the newest {len(chosen):,} reference events are used, for their number of picks.")
            break
        chosen.append(event)
        picks += event.pick_count
    inventory = station_queries.inventory()
    readings, model = observe_by_profile(
        _references(chosen, policy),
        inventory,
        current_profiles(),
        run.warn,
        lambda done, total: run.progress(done, total, "reading reference events"),
    )
    arrays = [*readings.arrays, *queries.table_readings(list(tables))]
    synthetic = "synthetic " if any(event.synthetic for event in chosen) else ""
    sources = [count(len(chosen), f"{synthetic}reference event")] if chosen else []
    return _Material(
        replace(readings, arrays=arrays), model, "; ".join(sources + [str(each) for each in tables]), example
    )


def _references(events: Sequence[Event], policy: Policy) -> Iterator[Reference]:
    for chunk in bulk.batches(events, convert.EVENTS_PER_QUERY):
        choices = queries.choices(chunk, policy)
        # Converting brings only the preferred origin, so the trusted one takes that place in these copies.
        chunk = [row for row in chunk if row.pk in choices]
        for row in chunk:
            row.preferred_origin = choices[row.pk].origin
        for row, event in zip(chunk, convert.iter_events(chunk, all_origins=False), strict=True):
            if event.origin:
                yield Reference(
                    event=queries.event_name(row.pk),
                    picks=event.picks,
                    origin=event.origin,
                    magnitudes=[
                        each for each in reference_magnitudes(event) if each.author != AUTOMATIC_AUTHOR
                    ],
                    time_known=choices[row.pk].time_known,
                    accuracy_km=choices[row.pk].accuracy_km,
                )


def _residuals_of(
    rival: Version | None, material: _Material, candidate: Sequence[Residual]
) -> list[Residual]:
    """The active version's residuals on the candidate's readings.

    On its own training events it would look too good, so there its cross-validated residuals stand.
    Station corrections of another model are not applied, and so are not scored.
    """
    if rival is None:
        return [replace(each, corrected=each.raw) for each in candidate]
    calibration, rows = rival.calibration, rival.residuals.all()
    if not calibration.learnt_in.admits(material.model):
        calibration, rows = replace(calibration, times=()), rows.exclude(kind="time")
    validated = {_key(row): row.corrected for row in rows.iterator()}
    return [
        replace(theirs, corrected=validated.get(_key(theirs), theirs.corrected), stale=ours.stale)
        for theirs, ours in zip(residuals_under(calibration, material.readings), candidate, strict=True)
    ]


def _key(residual: Any) -> tuple[Any, ...]:
    return residual.kind, residual.station, residual.phase, residual.event, round(residual.raw, 6)


def _fingerprint(readings: Readings, base: Version | None, model: EarthModel) -> str:
    digest = hashlib.sha256(repr((base and base.pk, model.key)).encode())
    for reading in (*readings.arrays, *readings.times, *readings.magnitudes, *readings.polarities):
        digest.update(repr(reading).encode())
    return digest.hexdigest()
