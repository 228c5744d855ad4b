"""Learning how a scale falls with distance, and for Md how it grows with the duration.

Each reading gives gain × published + c(R) + station term = event magnitude. The curve, the terms and the
events' magnitudes are solved together, so that a station's distance is not taken for its bias.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Protocol

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage, sparse
from scipy.sparse.linalg import spsolve
from scipy.spatial import KDTree

from locator.calibration.validation import Mask
from locator.geodesy import Floats, distance_azimuth, from_vector, to_vector
from locator.magnitude.curve import MIN_RANGE_KM, MagnitudeCurve
from locator.magnitude.network import STATION_SCATTER
from locator.magnitude.preference import DEFAULTS
from locator.statistics import robust_sigma, student_weight

Indices = NDArray[np.intp]

# The scales whose published formulas hold only for the region that they came from.
REGIONAL_SCALES = ("ML", "mb_DTV", "Md")
# With less than this, station terms alone are learnt. Md has no meaning without a curve, and asks for less.
MIN_EVENTS, MIN_READINGS, MIN_STATIONS = 10, 100, 5
NODES_PER_DECADE = 6
# About the radius of a tectonic province. A curve holds so far beyond its events.
REGION_DEG = 5.0
# Events that spread farther than this from their centre stand for the whole Earth.
_WORLD_DEG = 60.0

# Prior standard errors: of the curve, of its bend at a node, of a station's term, and of a reference.
_CURVE, _BEND, _TERM, _REFERENCE = 1.0, 0.06, 0.25, 0.15
# Those of an event that has no reference, of Md's gain, and of a region's departure from the whole.
_UNKNOWN_EVENT, _GAIN, _REGION = 10.0, 0.25, 0.3
_ROUNDS, _FREEDOM = 4, 4.0
# So many readings must lie beyond each end node, lest a few far stations draw the curve there.
_END_READINGS = 5


class Sized(Protocol):
    @property
    def event(self) -> str: ...
    @property
    def station(self) -> str: ...
    @property
    def published(self) -> float | None: ...
    @property
    def range_km(self) -> float | None: ...
    @property
    def reference(self) -> float | None: ...
    @property
    def log_period(self) -> float: ...
    @property
    def latitude(self) -> float: ...
    @property
    def longitude(self) -> float: ...


def fit_curves(scale: str, readings: Sequence[Sized]) -> tuple[MagnitudeCurve, ...]:
    """A curve for all the events' ground, then one for each region within it that has readings enough.

    There are none where the scale is global or the readings are too few. Events without a reference keep,
    on average, the level that the published formula gives them.
    """
    readings = [each for each in readings if each.published is not None and each.range_km is not None]
    _, events = np.unique([each.event for each in readings], return_inverse=True)
    _, stations = np.unique([each.station for each in readings], return_inverse=True)
    if scale not in REGIONAL_SCALES or not _are_enough(scale, stations, events):
        return ()
    published, range_km, given, latitude, longitude = np.array(
        [(each.published, each.range_km, each.reference, each.latitude, each.longitude) for each in readings],
        dtype=float,
    ).T
    references, places = np.full(events.max() + 1, np.nan), np.empty((events.max() + 1, 3))
    references[events], places[events] = given, to_vector(latitude, longitude)
    log_range = np.log10(np.maximum(range_km, MIN_RANGE_KM))
    spare = min(_END_READINGS, (len(readings) - 1) // 2)
    low, high = np.sort(log_range)[[spare, -1 - spare]] * NODES_PER_DECADE
    nodes = np.arange(np.floor(low), np.floor(high) + 2) / NODES_PER_DECADE
    # mb_DTV was made for one kind of seismometer, and agencies read it at periods from 0.2 to 3 s.
    log_period = np.array([each.log_period for each in readings]) * (scale == "mb_DTV")
    basis = np.array([*(np.interp(log_range, nodes, unit) for unit in np.eye(len(nodes))), log_period]).T

    gain = 1.0
    if scale == "Md" and np.isfinite(references).any():
        _, _, sizes = _solve(published, basis, stations, events, np.full(len(references), np.nan))
        gain = _gain(sizes, references)
    whole, terms, sizes = _solve(gain * published, basis, stations, events, references)
    truth = np.where(np.isfinite(references), references, sizes)

    def curve(corrections: Floats, members: Mask, centre: Floats, radius_deg: float) -> MagnitudeCurve:
        rows = members[events]
        alone = _medians((gain * published + basis @ corrections)[rows], events[rows])
        centre_latitude, centre_longitude = from_vector(centre)
        return MagnitudeCurve(
            scale=scale,
            gain=gain,
            ranges_km=10**nodes,
            corrections=corrections[:-1],
            per_log_period=float(corrections[-1]),
            count=int(rows.sum()),
            event_count=int(members.sum()),
            error=robust_sigma((alone - truth[members]).tolist()),
            latitude=float(centre_latitude),
            longitude=float(centre_longitude),
            radius_deg=radius_deg,
        )

    centre = places.mean(axis=0)
    reach_deg = float(distance_azimuth(*from_vector(centre), latitude, longitude)[0].max()) + REGION_DEG
    curves = [curve(whole, np.ones(len(places), bool), centre, 180 if reach_deg > _WORLD_DEG else reach_deg)]
    if reach_deg <= 2 * REGION_DEG:
        return tuple(curves)
    # The terms of mb_DTV come more from the path than from the site, so they stay in their region.
    curves[0] = replace(curves[0], uses_terms=scale != "mb_DTV")
    levelled = gain * published + basis @ whole + terms[stations]
    for centre, members in _regions(places):
        rows = members[events]
        if _are_enough(scale, stations[rows], events[rows]):
            at, of = (np.unique(index[rows], return_inverse=True)[1] for index in (stations, events))
            departure, _, _ = _solve(levelled[rows], basis[rows], at, of, references[members], _REGION)
            curves.append(curve(whole + departure, members, centre, REGION_DEG))
    return tuple(curves)


def _are_enough(scale: str, stations: Indices, events: Indices) -> bool:
    plenty = len(events) >= MIN_READINGS and len(set(stations)) >= MIN_STATIONS
    return len(set(events)) >= MIN_EVENTS and (plenty or scale == "Md")


def _regions(places: Floats) -> Iterator[tuple[Floats, Mask]]:
    """Circles about the events that have the most neighbours, each with those that no earlier one took."""
    free, chord = np.ones(len(places), dtype=bool), 2 * np.sin(np.radians(REGION_DEG) / 2)
    while free.sum() >= MIN_EVENTS:
        counts = KDTree(places[free]).query_ball_point(places[free], chord, return_length=True)
        if counts.max() < MIN_EVENTS:
            return
        centre = places[free][counts.argmax()]
        members = free & (np.linalg.norm(places - centre, axis=1) <= chord)
        yield centre, members
        free &= ~members


def _medians(values: Floats, events: Indices) -> Floats:
    return np.asarray(ndimage.median(values, events, np.unique(events)))


def describe_curve(curve: MagnitudeCurve) -> str:
    """In a sentence. For Md it gives the nearest formula with three coefficients, to put in a profile."""
    near_km, far_km = curve.ranges_km[[0, -1]]
    basis = f"{curve.count:,} readings of {curve.event_count:,} events at {near_km:.3g}–{far_km:.0f} km"
    basis += f". It holds {curve.region}"
    if curve.scale != "Md":
        low, high = curve.corrections.min(), curve.corrections.max()
        period = f", and by {curve.per_log_period:+.2f} log T" if curve.per_log_period else ""
        span = f"{low:+.2f} to {high:+.2f}{period}"
        return f"{curve.scale} departs from the published curve by {span}, from {basis}."
    slope, level = (
        np.polyfit(curve.ranges_km, curve.corrections, 1) if near_km < far_km else (0, curve.corrections[0])
    )
    return (
        f"Md is about {curve.gain * DEFAULTS.md_constant + level:.2f} + "
        f"{curve.gain * DEFAULTS.md_duration:.2f} log τ "
        f"{curve.gain * DEFAULTS.md_distance_per_km + slope:+.4f} Δ, from {basis}."
    )


def _solve(
    values: Floats,
    basis: Floats,
    stations: Indices,
    events: Indices,
    references: Floats,
    size: float = _CURVE,
) -> tuple[Floats, Floats, Floats]:
    """The curve, the stations' terms and the events' magnitudes, by reweighted least squares.

    The basis has a column for each node of the curve, and a last one for the period.
    The curve takes the level at which it sizes the median event rightly with no terms. Otherwise the many
    stations that only a few large events reach would set it.
    """
    count, nodes, rows = len(values), basis.shape[1], np.arange(len(values))
    terms, sizes = (sparse.csr_array((np.ones(count), (rows, index))) for index in (stations, events))
    design = sparse.hstack([-sparse.csr_array(basis), -terms, sizes], format="csr")
    known = np.isfinite(references)
    bends = np.diff(np.eye(nodes)[:-1], 2, axis=0) / _BEND
    event_precision = np.where(known, _REFERENCE, _UNKNOWN_EVENT) ** -2.0
    prior = sparse.block_diag(
        [
            bends.T @ bends + np.eye(nodes) / size**2,
            sparse.eye(terms.shape[1]) / _TERM**2,
            sparse.diags(event_precision),
        ]
    )
    means = (sizes.T @ values) / sizes.sum(axis=0)
    pull = np.zeros(design.shape[1])
    pull[-len(references) :] = event_precision * np.where(known, references, means)
    weights = np.ones(count)
    for _ in range(_ROUNDS):
        weighted = design.T @ sparse.diags(weights / STATION_SCATTER**2)
        solution = spsolve((weighted @ design + prior).tocsc(), weighted @ values + pull)
        weights = student_weight(((values - design @ solution) / STATION_SCATTER) ** 2, _FREEDOM)
    curve, station_terms, magnitudes = np.split(solution, [nodes, -len(references)])
    level = np.median(_medians(station_terms[stations], events))
    curve[:-1] += level
    shift = 0.0 if known.any() else float(np.mean(basis @ curve))
    curve[:-1] -= shift
    return curve, station_terms - level, magnitudes - shift


def _gain(sizes: Floats, references: Floats) -> float:
    """The slope of the references against whole events' magnitudes, whose small errors do not flatten it."""
    known = np.isfinite(references)
    sizes, references, weights, gain = sizes[known], references[known], np.ones(known.sum()), 1.0
    pull = (_REFERENCE / _GAIN) ** 2
    for _ in range(_ROUNDS):
        x, y = (each - np.average(each, weights=weights) for each in (sizes, references))
        gain = float((weights @ (x * y) + pull) / (weights @ x**2 + pull))
        weights = student_weight(((y - gain * x) / _REFERENCE) ** 2, _FREEDOM)
    return gain
