"""What a user should know of a location that its numbers do not say."""

import re
from collections import Counter

import numpy as np

from locator.location.fit import Fit
from locator.location.readings import PickArrays

LEFT_OUT = "picks were left out"
# Leaving out so many of an event's onsets, and more than this share of them, deserves a warning.
_MIN_IGNORED = 2
_IGNORED_SHARE = 0.25
_MAX_NAMES = 4
# Readings of amplitudes, surface waves and codas, which nobody expects to locate.
_NO_ONSET = re.compile(r"I?[AV]|[eEiI]?(L|M|R|Q|G|F|X)|.*max|[PS]M[ZNEH]?$|coda|end|dur|noise", re.IGNORECASE)
# With a wider gap between stations, the epicentre rests on the model more than on the picks.
ONE_SIDED_GAP = 300.0


def ignored_picks(readings: PickArrays, fit: Fit | None) -> tuple[str, ...]:
    """A warning if many onsets that are switched on took no part: unknown by name, or fitting nothing."""
    picks = [readings.picks[index] for index in readings.pick_index[~readings.named].tolist()]
    names = Counter(
        pick.phase.strip()
        for pick in picks
        if pick.time and pick.use_time and pick.amplitude is None and not _NO_ONSET.match(pick.phase.strip())
    )
    misfits = int(np.count_nonzero(readings.use_time & ~fit.residuals.time_used)) if fit else 0
    ignored, total = names.total() + misfits, names.total() + int(np.count_nonzero(readings.use_time))
    if ignored < _MIN_IGNORED or ignored <= _IGNORED_SHARE * total:
        return ()
    causes = []
    if names:
        listed = ", ".join(repr(name[:20]) for name, _ in names.most_common(_MAX_NAMES))
        causes.append(f"{names.total()} with a name that is no phase that locates ({listed})")
    if misfits:
        causes.append(f"{misfits} that do{'es' * (misfits == 1)} not fit")
    return (f"{ignored} of {total} {LEFT_OUT}: {' and '.join(causes)}",)


def one_sided(gap: float, major_km: float) -> str:
    """A sentence for a source that all its stations see from one side, or nothing."""
    if gap <= ONE_SIDED_GAP:
        return ""
    size = f"{major_km:,.0f}" if major_km >= 10 else f"{major_km:.2g}"
    return f" All lie on one side (gap {gap:.0f}°), so the epicentre may be {size} km off."
