"""Putting one kind of correction in force, or taking it back, while the others stay.

What is in force is always one version, whose number origins record. So a mixture is stored as a version too.
"""

import hashlib
from collections.abc import Mapping

from django.db import transaction

from locator.calibration import Calibration, error_left
from locator.calibration import Residual as LearntResidual
from locator.calibration.calibration import PART_NAMES
from monitor import bulk
from monitor.calibration.models import Activation, Residual, Version
from monitor.calibration.queries import current_activation
from monitor.calibration.services import versions
from monitor.errors import ConflictError


def activate(version: Version | None, part: str, author: str, *, hold: bool) -> Activation:
    """One kind of the version, or all of it where ``part`` is empty."""
    if part:
        return activate_parts({part: version}, author, hold=hold)
    return versions.activate(version, author, hold=hold)


def roll_back(part: str, author: str) -> Activation:
    """One kind, or all of them where ``part`` is empty."""
    return _roll_back_part(part, author) if part else versions.roll_back(author)


@transaction.atomic
def activate_parts(
    sources: Mapping[str, Version | None], author: str, *, hold: bool = False, reason: str = ""
) -> Activation:
    """Each kind from its version, or switched off. With ``hold`` no better one replaces these unasked."""
    bulk.lock(versions.LOCK)
    current = current_activation() or Activation()
    numbers = _numbers(sources, current)
    others = set(current.held_parts) - sources.keys()
    named = [
        f"{PART_NAMES[part]} of version {numbers[part]}" if numbers[part] else f"no {PART_NAMES[part]}"
        for part in sources
    ]
    return versions.activate(
        as_if_activated(sources, author),
        author,
        hold=current.held,
        held_parts=list(others | set(sources) if hold else others),
        reason=reason or f"{'Held' if hold else 'Activated'} {' and '.join(named)}.",
    )


@transaction.atomic
def _roll_back_part(part: str, author: str) -> Activation:
    """Return to what was in force before this kind's corrections first were, and hold it."""
    bulk.lock(versions.LOCK)
    current = current_activation()
    now = _source(current.version, part) if current else None
    if now is None:
        raise ConflictError(f"no {PART_NAMES[part]} are active; activate those of a version")
    earlier, step = None, current
    while step:
        if _source(step.version, part) == now:
            earlier = step.previous
        step = step.previous
    version = earlier.version if earlier else None
    number = _source(version, part)
    reason = f"Rolled the {PART_NAMES[part]} back to {f'version {number}' if number else 'none'}."
    return activate_parts({part: version}, author, hold=True, reason=reason)


@transaction.atomic
def as_if_activated(sources: Mapping[str, Version | None], author: str) -> Version | None:
    """The version that :func:`activate_parts` would put in force."""
    bulk.lock(versions.LOCK)
    numbers = _numbers(sources, current_activation() or Activation())
    return _mixture({part: number for part, number in numbers.items() if number}, author)


def _numbers(sources: Mapping[str, Version | None], current: Activation) -> dict[str, int | None]:
    return {part: _source(sources.get(part, current.version), part) for part in PART_NAMES}


def _source(version: Version | None, part: str) -> int | None:
    return version.source_of(part) if version else None


def _mixture(numbers: dict[str, int], author: str) -> Version | None:
    stored = Version.objects.in_bulk(numbers.values())
    sources = {part: stored[number] for part, number in numbers.items() if number in stored}
    if not sources:
        return None
    newest = max(stored.values(), key=lambda version: version.pk)
    if all(newest.source_of(part) == numbers.get(part) for part in PART_NAMES):
        return newest
    inputs = hashlib.sha256(
        repr([(part, each.pk, each.created_at) for part, each in sources.items()]).encode()
    )
    if same := Version.objects.filter(inputs=inputs.hexdigest()).first():
        return same
    source = "; ".join(f"{PART_NAMES[part]} of {each}" for part, each in sources.items())
    calibration, residuals = Calibration(source=source.capitalize(), created=newest.created_at), []
    for part, each in sources.items():
        calibration = calibration.with_part(part, each.calibration)
        rows = Residual.objects.filter(version=each, kind=part).values(*versions.RESIDUAL_FIELDS)
        residuals += [LearntResidual(**row) for row in rows.iterator()]
    bases = (each.foundation for each in sorted(sources.values(), key=lambda each: not each.network))
    return versions.store(
        calibration,
        residuals,
        inputs=inputs.hexdigest(),
        parts={part: each.pk for part, each in sources.items()},
        verdicts=[row for part, each in sources.items() for row in each.verdicts if row["kind"] == part],
        error_left=error_left(residuals) if residuals else None,
        base=next(filter(None, bases), None),
        example=any(each.example for each in sources.values()),
        author=author,
    )
