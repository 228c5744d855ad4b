"""Telling dead, clipped and broken stretches of a record."""

from datetime import datetime

import numpy as np
from numpy.typing import NDArray

from locator.geodesy import Floats
from locator.times import format_time
from locator.waveforms.filters import counts_per_nm, runs
from locator.waveforms.record import Fault, Record
from locator.waveforms.response import ResponseError

# The limits of 12-, 16-, 24- and 32-bit digitisers.
_FULL_SCALE = frozenset(2.0**bits - step for bits in (11, 15, 23, 31) for step in (0, 1))
# A rail holds more samples than this share of the record's range just inside it does.
_RAIL_MARGIN = 0.02
_MIN_LEVELS = 10


def clipped_samples(record: Record) -> NDArray[np.bool_]:
    """Which samples sit on a limit of the digitiser. Give it the whole record, unfiltered."""
    samples = record.samples
    mask = np.zeros(len(samples), dtype=bool)
    if not is_dead(record):
        for signed in (samples, -samples):
            if _is_rail(signed):
                mask |= signed == np.nanmax(signed)
    return mask


def is_clipped(record: Record, start: datetime | None = None, end: datetime | None = None) -> bool:
    return bool(clipped_samples(record)[record.span(start, end)].any())


def is_dead(record: Record, start: datetime | None = None, end: datetime | None = None) -> bool:
    """Whether the record is flat there, or holds nothing."""
    samples = record.samples[record.span(start, end)]
    present = samples[~np.isnan(samples)]
    return not len(present) or bool(present.min() == present.max())


def find_faults(record: Record, start: datetime | None = None, end: datetime | None = None) -> list[Fault]:
    """Gaps, a dead channel and clipping between two times, after the faults met in joining the record."""
    part = record.cut(start, end)
    faults = list(record.faults)
    missing = np.isnan(part.samples)
    if missing.all():
        return [*faults, Fault(record.stream, "gap", "no data in this time")]
    if gaps := runs(missing):
        count = "a gap" if len(gaps) == 1 else f"{len(gaps)} gaps"
        first = format_time(part.time_at(gaps[0].start))
        faults.append(
            Fault(record.stream, "gap", f"{count} of {missing.sum() / part.rate_hz:g} s, from {first}")
        )
    if is_dead(part):
        faults.append(Fault(record.stream, "dead", f"dead: every sample is {np.nanmax(part.samples):g}"))
    elif clipped := int(clipped_samples(record)[record.span(start, end)].sum()):
        faults.append(Fault(record.stream, "clipped", f"clipped in {clipped} of {len(missing)} samples"))
    return faults


def response_fault(record: Record) -> Fault | None:
    """Why the record cannot be turned into ground motion, if it cannot."""
    try:
        counts_per_nm(record, np.array([record.rate_hz / 10]))
    except ResponseError as error:
        return Fault(record.stream, "response", str(error))
    return None


def _is_rail(samples: Floats) -> bool:
    top, bottom = np.nanmax(samples), np.nanmin(samples)
    if top in _FULL_SCALE and bottom < top / 2:
        return True
    on_top = samples == top
    if on_top.sum() < 3 or not (on_top[1:] & on_top[:-1]).any():
        return False
    steps = np.abs(np.diff(samples))
    step = steps[steps > 0].min(initial=np.inf)
    if top - bottom < _MIN_LEVELS * step:
        return False
    near = samples >= top - max(_RAIL_MARGIN * (top - bottom), 2 * step)
    return bool(on_top.sum() > (near & ~on_top).sum())
