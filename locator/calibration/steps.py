"""Finding jumps in a station's residuals: a clock, a swapped cable, a turned sensor, a changed gain."""

from collections.abc import Sequence
from datetime import datetime
from itertools import pairwise

import numpy as np

from locator.calibration.calibration import Kind, Step
from locator.geodesy import Floats, wrap_degrees
from locator.statistics import MAD_TO_SIGMA

# Smaller jumps are within what a change of picker or of source region causes.
MIN_STEP: dict[Kind, float] = {"array": 8.0, "time": 0.4, "magnitude": 0.25}
MIN_SIGMAS = 2.0
MIN_READINGS = 4
# A reading counts as if it were at most this many standard deviations off, so wild ones make no step.
_CLIP = 3.0
_STEP_COST = 10.0
_LEVELS = 41
# Sources this close, as a share of their distance, send their waves along one path.
_SAME_PLACE, _SWARM_SHARE = 0.2, 0.75


def find_steps(
    kind: Kind, station: str, times: Sequence[datetime], residuals: Floats, sources: Floats | None = None
) -> list[Step]:
    """The steps in residuals that are in order of time, one per event.

    This is the piecewise constant level that costs least, with a price on each step. ``sources`` holds each
    event's distance and back-azimuth, by which a swarm is told from a change at the station.
    """
    if len(residuals) < 2 * MIN_READINGS:
        return []

    def difference(a: Floats | float, b: Floats | float) -> Floats:
        return wrap_degrees(np.subtract(a, b)) if kind == "array" else np.asarray(np.subtract(a, b))

    def level(span: slice) -> float:
        """The median, taken about the best candidate so that it holds near ±180° too."""
        centre = candidates[costs[span].sum(axis=0).argmin()]
        return float(centre + np.median(difference(residuals[span], centre)))

    # Differences of neighbours show the noise, whatever steps there are.
    scatter = MAD_TO_SIGMA * np.median(np.abs(difference(residuals[1:], residuals[:-1]))) / np.sqrt(2)
    sigma = max(scatter, MIN_STEP[kind] / (2 * _CLIP))
    smallest = max(MIN_STEP[kind], MIN_SIGMAS * sigma)
    latest = np.sort(residuals[-MIN_READINGS:])[MIN_READINGS // 2]
    candidates = np.append(np.quantile(residuals, np.linspace(0, 1, _LEVELS), method="nearest"), latest)
    costs = np.minimum((difference(residuals[:, None], candidates) / sigma) ** 2, _CLIP**2) / 2

    def is_swarm(span: slice, before: int, after: int) -> bool:
        """Its events share one place, and none from there read otherwise just before or after it."""
        if sources is None or not np.isfinite(sources).all():
            return False
        places = sources[:, 0] * np.exp(1j * np.radians(sources[:, 1]))
        centre = np.median(places[span].real) + 1j * np.median(places[span].imag)
        there = np.abs(places - centre) <= _SAME_PLACE * abs(centre)
        others = [row for row in (*range(before, span.start), *range(span.stop, after)) if there[row]]
        if there[span].mean() < _SWARM_SHARE:
            return False
        if len(others) < MIN_READINGS:
            return True
        return bool(abs(np.median(difference(residuals[others], level(span)))) < MIN_STEP[kind])

    spans: list[slice] = []
    bounds = _cheapest_bounds(costs, _STEP_COST + np.log(len(residuals)))
    for index, (first, end) in enumerate(pairwise(bounds)):
        span = slice(first, end)
        if end - first < MIN_READINGS or is_swarm(span, bounds[max(index - 1, 0)], bounds[: index + 3][-1]):
            continue
        if spans and abs(difference(level(span), level(spans[-1]))) < smallest:
            span = slice(spans.pop().start, end)
        spans.append(span)
    return [
        Step(
            kind=kind,
            station=station,
            last_before=times[after.start - 1],
            time=times[after.start],
            size=float(difference(level(after), level(before))),
            count_before=before.stop - before.start,
            count_after=after.stop - after.start,
            stale_before=bool(abs(difference(level(before), level(spans[-1]))) >= smallest),
        )
        for before, after in pairwise(spans)
    ]


def _cheapest_bounds(costs: Floats, step_cost: float) -> list[int]:
    """Viterbi's algorithm over each reading's cost at each level. The bounds include both ends."""
    total = np.zeros(costs.shape[1])
    since = np.zeros(costs.shape[1], dtype=int)
    best_since = [0]
    for index, cost in enumerate(costs):
        switched = total.min() + step_cost
        since[switched < total] = index
        total = np.minimum(total, switched) + cost
        best_since.append(int(since[total.argmin()]))
    bounds = [len(costs)]
    while bounds[-1]:
        bounds.append(best_since[bounds[-1]])
    return bounds[::-1]
