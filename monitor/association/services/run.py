"""Working off the stretches that wait."""

import logging
import time
from collections import Counter, defaultdict
from collections.abc import Iterable
from datetime import datetime
from hashlib import sha256

from django.db import InterfaceError, OperationalError, transaction

from locator.errors import SeislociError
from monitor import bulk
from monitor.association.models import Outcome
from monitor.association.queries import pick_key
from monitor.association.scene import Reading, events_about, read_scenes, widest_window
from monitor.association.services import backlog
from monitor.association.services.decide import Question
from monitor.association.services.store import store
from monitor.errors import ConflictError
from monitor.events.job_requests import queue_location
from monitor.events.models import Event
from monitor.events.services import ingest
from monitor.jobs.models import Priority
from monitor.jobs.runner import Run, describe
from monitor.waveforms import backlog as scans
from monitor.waveforms import job_requests

logger = logging.getLogger(__name__)

# A run hands its worker back after this long, and queues its own continuation.
BUDGET_S = 5.0


def associate_waiting(run: Run) -> Counter[str]:
    """Returns how many events are new, changed and withdrawn."""
    counts: Counter[str] = Counter()
    deadline, failures = time.monotonic() + BUDGET_S, []
    for done, start in enumerate(backlog.ready()):
        if done and time.monotonic() > deadline:
            break
        run.progress(done, done + 1)
        notes = backlog.notes_of(start)
        try:
            counts += associate_stretch(start, run)
        except ConflictError:
            logger.info("the events from %s changed while they were associated", start)
            continue
        except (OperationalError, InterfaceError):
            raise
        except Exception as error:
            # One stretch must not hold up all that follow it.
            logger.exception("the picks from %s could not be associated", start)
            failures.append(f"the picks from {start:%Y-%m-%d %H:%M}: {describe(error)}")
        backlog.strike(notes)
    with transaction.atomic():
        if left := backlog.ready():
            live = backlog.is_live(left[0])
            backlog.queue(backlog.SETTLE_S if live else 0.0, Priority.FRESH if live else Priority.NORMAL)
    if failures:
        raise SeislociError("; ".join(failures))
    return counts


def associate_stretch(start: datetime, run: Run) -> Counter[str]:
    """Decide outside any transaction, and store under the locks. Data that come meanwhile leave a note."""
    questions = [Question(scene) for scene in read_scenes(start)]
    digests = "".join(each.digest for each in questions)
    inputs = digests and sha256(digests.encode()).hexdigest()
    counts: Counter[str] = Counter()
    if inputs == (Outcome.objects.filter(start=start).values_list("inputs", flat=True).first() or ""):
        return counts
    decisions = [each.answer(run.warn) for each in questions]
    with transaction.atomic():
        _lock(start)
        changed: set[int] = set()
        for scene, decision in zip(read_scenes(start), decisions, strict=True):
            changes = store(scene, decision.proposals)
            counts, changed = counts + changes.counts, changed | changes.event_ids
        reasons = _by_reason(pair for each in decisions for pair in each.reasons)
        Outcome(start=start, inputs=inputs, reasons=reasons).save()
        if counts:
            backlog.note_later(start)
            _follow_up(sorted(changed))
    return counts


def _lock(start: datetime) -> None:
    """Against the pickers, against imports, and against all else that changes these events."""
    bulk.lock(scans.LOCK)
    bulk.lock(ingest.LOCK)
    near = Event.objects.filter(pk__in=events_about(*widest_window(start)))
    list(near.select_for_update(no_key=True).order_by("pk").values_list("pk"))


def _follow_up(event_ids: list[int]) -> None:
    leader = job_requests.leading_job()
    queue_location(event_ids, parent=leader)
    # A reported origin stays preferred, so nothing else would tell of the new picks.
    for event in Event.objects.filter(pk__in=event_ids, preferred_origin__reported=True):
        job_requests.queue_measurement(event.pk, parent=leader)
        job_requests.queue_second_pass(event, leader)


def _by_reason(pairs: Iterable[tuple[Reading, str]]) -> dict[str, list[str]]:
    keys = defaultdict(list)
    for reading, reason in pairs:
        keys[reason].append(pick_key(reading.pick.label, reading.time))
    return dict(keys)
