"""Storing versions, and choosing the one in force."""

import hashlib
from collections.abc import Sequence
from typing import Any

from django.db import transaction

from locator.calibration import Calibration, export_calibration
from locator.calibration import Residual as LearntResidual
from monitor import bulk
from monitor.calibration.models import Activation, Document, Residual, Version
from monitor.calibration.queries import active_version, catalogue_event_id, current_activation
from monitor.errors import ConflictError
from monitor.events.convert import columns
from monitor.relocation import services as relocations
from monitor.relocation.models import Relocation

LOCK = "calibration"
RELOCATION_CAUSE = "calibration"
# Older versions keep their corrections and scores, but not their single residuals.
MAX_VERSIONS_WITH_RESIDUALS = 10
RESIDUAL_FIELDS = tuple(LearntResidual.__dataclass_fields__)


@transaction.atomic
def activate(
    version: Version | None,
    author: str,
    *,
    hold: bool = False,
    reason: str = "",
    held_parts: Sequence[str] = (),
) -> Activation:
    """Put a version, or no calibration, in force. With ``hold`` no better one replaces it unasked."""
    bulk.lock(LOCK)
    current = current_activation()
    same = current is not None and current.version == version
    if current and same and (current.held, current.held_parts) == (hold, sorted(held_parts)):
        return current
    return Activation.objects.create(
        version=version,
        previous=current.previous if current and same else current,
        held=hold,
        held_parts=sorted(held_parts),
        author=author,
        reason=reason or f"{'Held' if hold else 'Activated'} {version or 'no calibration'}.",
    )


@transaction.atomic
def roll_back(author: str) -> Activation:
    """Return to what was in force before, and hold it, or the next update would undo this."""
    bulk.lock(LOCK)
    current = current_activation()
    if current is None or (current.version is None and current.previous is None):
        raise ConflictError("there is no earlier calibration to go back to")
    earlier = current.previous or Activation()
    return Activation.objects.create(
        version=earlier.version,
        previous=earlier.previous,
        held=True,
        author=author,
        reason=f"Rolled back to {earlier.version or 'no calibration'}.",
    )


@transaction.atomic
def store(calibration: Calibration, residuals: Sequence[LearntResidual] = (), **fields: Any) -> Version:
    version = Version.objects.create(
        source=calibration.source,
        model=calibration.model,
        event_count=len(calibration.events),
        reading_count=sum(score.count for score in calibration.scores),
        array_count=len(calibration.arrays),
        time_term_count=len(calibration.times),
        magnitude_term_count=len(calibration.magnitudes),
        step_count=len(calibration.steps),
        **fields,
    )
    Document.objects.create(version=version, text=_json(calibration))
    rows = [
        columns(each, RESIDUAL_FIELDS)
        | {"version_id": version.pk, "catalogue_event_id": catalogue_event_id(each.event)}
        for each in residuals
    ]
    bulk.insert(Residual, rows)
    kept = [*Version.objects.filter(imported=False)[:MAX_VERSIONS_WITH_RESIDUALS], active_version()]
    Residual.objects.exclude(version__in=[each for each in kept if each]).delete()
    return version


@transaction.atomic
def import_calibration(calibration: Calibration, author: str) -> tuple[Version, bool]:
    """A version from a file, and whether it is new.

    A SASC table covers one array, so it is laid over the active version. The result takes force unless that
    would push aside a version that was learnt here or is held.
    """
    bulk.lock(LOCK)
    inputs = hashlib.sha256(_json(calibration).encode()).hexdigest()
    if known := Version.objects.filter(inputs=inputs, imported=True).first():
        return known, False
    current = current_activation()
    active = current.version if current and current.version and not current.version.example else None
    base = active if calibration.created is None else None
    whole = base.calibration.updated(calibration) if base else calibration
    version = store(whole, imported=True, inputs=inputs, base=base, author=author)
    if not (current and (current.held or current.held_parts)) and (active is None or active.imported):
        activate(version, author, reason=f"Imported {version} from {calibration.source or 'a file'}.")
    return version, True


def start_relocation(version: Version | None, query: str, author: str) -> Relocation:
    """Preview, under a version or under none, the events that the event list shows for ``query``."""
    return relocations.start(
        cause=RELOCATION_CAUSE,
        title=f"Under calibration {version}" if version else "Under no calibration",
        version_id=version.pk if version else None,
        filter=query,
        author=author,
    )


def _json(calibration: Calibration) -> str:
    [text] = export_calibration(calibration, "json").values()
    return text
