"""Growing a lead into an event, and weighing it against the chance that its picks fit by accident.

Matching picks and moving the source alternate. A pick's odds compare two densities in time: that of the
event's arrivals at its station, and that of chance picks plus whichever event holds it now.
"""

from dataclasses import dataclass

import numpy as np

from locator.association import directions
from locator.association.pool import Pool
from locator.corrections import Applied
from locator.geodesy import EARTH_RADIUS_KM, KM_PER_DEG, Floats, east_north, from_vector, wrap_degrees
from locator.location.error_model import TimeErrors, robust_weight, time_density
from locator.model import MAX_DEPTH_KM
from locator.times import from_seconds
from locator.traveltime import EarthModel
from locator.traveltime.phases import PHASE_INDEX
from locator.traveltime.prediction import Delays, correct, name_branches
from locator.traveltime.rays import paths_from, trace
from locator.traveltime.tables import Ints

_MAX_TRAVEL_S = 1800.0
_ROUNDS, _STEPS = 3, 4
# Guesses that miss by more are dropped until the next round.
_SHORTLIST_S = 30.0
_MAX_SIGMAS = 8.0
_SAME_ONSET_SIGMAS = 2.0

# Depth is fitted as the logarithm of depth plus an offset, under a normal prior that favours the crust.
_DEPTH_OFFSET_KM = 10.0
_USUAL_LOG_DEPTH, _LOG_DEPTH_SIGMA = np.log(25.0), 1.1
_USUAL_WAIT_S = 600.0  # between events, unless those found come faster
_NEAREST_KM = 20.0
_DECADES = np.log(20_000 / _NEAREST_KM)
# The share of events that happen where another one has.
_CLUSTERED_SHARE = 0.5
# Arrivals expected for each e-fold of activity, however far from the event's other stations.
_STRAY_ARRIVALS = 0.2


@dataclass(frozen=True, eq=False)
class Hypocentre:
    position: Floats
    depth_km: float
    time_s: float

    def moved(self, step: Floats) -> "Hypocentre":
        """A step east and north in km, in log depth, and in time."""
        east, north = east_north(self.position)
        position = self.position + (east * step[0] + north * step[1]) / EARTH_RADIUS_KM
        depth_km = (self.depth_km + _DEPTH_OFFSET_KM) * np.exp(step[2]) - _DEPTH_OFFSET_KM
        depth_km = float(np.clip(depth_km, 0, MAX_DEPTH_KM))
        return Hypocentre(position / np.linalg.norm(position), depth_km, self.time_s + float(step[3]))

    @property
    def unusual_depth(self) -> float:
        """The depth's distance from the prior's middle, in its standard deviations."""
        return float(np.log(self.depth_km + _DEPTH_OFFSET_KM) - _USUAL_LOG_DEPTH) / _LOG_DEPTH_SIGMA


@dataclass(frozen=True, eq=False)
class Candidate:
    """An event. ``evidence`` is the log of its odds against chance; ``odds`` are those of each pick."""

    source: Hypocentre
    picks: Ints
    phases: Ints
    odds: Floats
    evidence: float

    def joined(self, other: "Candidate") -> "Candidate":
        picks, phases = np.append(self.picks, other.picks), np.append(self.phases, other.phases)
        return Candidate(self.source, picks, phases, np.append(self.odds, other.odds), self.evidence)


@dataclass(frozen=True, eq=False)
class _Fit:
    """How a source explains some guesses. ``gradient`` has a column for each part of a step."""

    guesses: Ints
    picks: Ints
    residual_s: Floats
    sigma_s: Floats
    gradient: Floats
    prior: Floats
    distance_deg: Floats
    azimuth: Floats
    delays: Delays


@dataclass(frozen=True, eq=False)
class _Match:
    """Rows of a fit: one for each onset, and ``repeats`` that read the same onsets again."""

    rows: Ints
    repeats: Ints
    odds: Floats


@dataclass(frozen=True, eq=False)
class Grower:
    pool: Pool
    model: EarthModel
    corrections: Applied
    errors: TimeErrors

    def grow(self, source: Hypocentre, seeds: Ints, epicentres: Floats) -> Candidate | None:
        """The event that grows from these picks and this source; ``epicentres`` are the other events."""
        fit = self._fit(source, self.pool.guesses_of(seeds))
        rows = _best_of_each(fit.picks, fit.prior * time_density(fit.residual_s, fit.sigma_s))
        fit = self._fit(source, fit.guesses[rows])
        match = _Match(np.arange(len(rows)), rows[:0], np.full(len(rows), np.inf))
        for _ in range(_ROUNDS):
            before = fit.picks[match.rows]
            for step in range(_STEPS):
                if len(match.rows) < 2:
                    return None
                held = fit.picks[match.rows]
                move, covariance = self._solve(source, fit, match)
                source = source.moved(move)
                fit = (
                    self._fit(source, fit.guesses, fit.delays)
                    if step
                    else self._fit(source, self._shortlist(source))
                )
                match = self._match(source, fit, held, covariance)
            if np.array_equal(before, fit.picks[match.rows]):
                break
        match = self._match(source, fit, fit.picks[match.rows], np.zeros((4, 4)))
        if len(match.rows) < 2:
            return None
        rows = np.concatenate([match.rows, match.repeats])
        odds = match.odds[rows] * (1 + self.pool.claim[fit.picks[rows]])
        evidence = self._evidence(source, fit, match, epicentres)
        return Candidate(source, fit.picks[rows], self.pool.guess_phase[fit.guesses[rows]], odds, evidence)

    def miss(self, source: Hypocentre, picks: Ints) -> float:
        """By how many standard errors the source misses these picks, at the median."""
        fit = self._fit(source, self.pool.guesses_of(picks))
        sigmas = np.where(fit.prior > 0, np.abs(fit.residual_s) / fit.sigma_s, np.inf)
        return float(np.median(sigmas[_best_of_each(fit.picks, -sigmas)]))

    def origin_times(self, place: Hypocentre, picks: Ints) -> Floats:
        """When each pick's wave would have left this place, as the phase that fits the picks' median best."""
        fit = self._fit(place, self.pool.guesses_of(picks))
        middle_s = np.median(fit.residual_s[_best_of_each(fit.picks, fit.prior)])
        rows = _best_of_each(fit.picks, fit.prior * time_density(fit.residual_s - middle_s, 10 * fit.sigma_s))
        return place.time_s + fit.residual_s[rows[np.searchsorted(fit.picks[rows], picks)]]

    def _shortlist(self, source: Hypocentre) -> Ints:
        pool, model = self.pool, self.model
        window = pool.between(source.time_s - _SHORTLIST_S, source.time_s + _MAX_TRAVEL_S)
        guesses = np.arange(pool.first_guess[window.start], pool.first_guess[window.stop])
        picks = pool.guess_pick[guesses]
        distance_deg = pool.reach(source.position)[0][pool.site[picks]]
        travel_s = model.interpolate(model.times_s, pool.guess_phase[guesses], distance_deg, source.depth_km)
        return guesses[np.abs(pool.time_s[picks] - source.time_s - travel_s) < _SHORTLIST_S]

    def _fit(self, source: Hypocentre, guesses: Ints, delays: Delays | None = None) -> _Fit:
        """Corrections change slowly with the source, so over a few steps the last ``delays`` serve."""
        pool, model, depth_km = self.pool, self.model, source.depth_km
        picks, phases = pool.guess_pick[guesses], pool.guess_phase[guesses]
        sites = pool.site[picks]
        paths = paths_from(source.position, pool.positions[sites])
        distance_deg, azimuth = paths.distance_deg, np.radians(paths.azimuth)
        stride_km = 0.1 * (depth_km + _DEPTH_OFFSET_KM)
        rays = trace(model, distance_deg, phases[:, None], np.array([depth_km, depth_km + stride_km]))
        travel_s, deeper_s = rays.time_s[:, 0].T
        slowness, exists = rays.slowness_s_deg[:, 0, 0], rays.exists[:, 0, 0]
        if delays is None:
            latitude, longitude = from_vector(source.position)
            delays = correct(
                model,
                self.corrections.at(from_seconds(source.time_s)),
                (float(latitude), float(longitude), depth_km),
                [pool.stations[site] for site in sites.tolist()],
                phases,
                name_branches(model, phases, phases, distance_deg, travel_s, depth_km),
                distance_deg,
                paths.azimuth,
                slowness,
            )
        errors = self.errors.calibrated(phases, paths.node, pool.uncertainty_s[picks], delays.model_share)
        bearing_residual = wrap_degrees(pool.backazimuth[picks] - paths.backazimuth)
        prior = (
            pool.guess_prior(guesses, paths.node)
            * exists
            * directions.direction_odds(bearing_residual, directions.BACKAZIMUTH_SIGMA, 360.0)
            * directions.direction_odds(
                pool.slowness_s_deg[picks] - slowness,
                directions.SLOWNESS_SIGMA_S_DEG,
                directions.SLOWNESS_RANGE_S_DEG,
            )
        )
        away = -slowness / KM_PER_DEG
        return _Fit(
            guesses=guesses,
            picks=picks,
            residual_s=pool.time_s[picks] - source.time_s - travel_s - delays.total_s,
            sigma_s=errors.total,
            gradient=np.column_stack(
                [
                    away * np.sin(azimuth),
                    away * np.cos(azimuth),
                    10 * (deeper_s - travel_s),
                    np.ones(len(picks)),
                ]
            ),
            prior=prior,
            distance_deg=distance_deg,
            azimuth=azimuth,
            delays=delays,
        )

    def _match(self, source: Hypocentre, fit: _Fit, held: Ints, covariance: Floats) -> _Match:
        """The guesses that beat chance, judged with the source as uncertain as ``covariance`` says."""
        pool, sites = self.pool, self.pool.site[fit.picks]
        sigma_s = np.sqrt(fit.sigma_s**2 + (fit.gradient @ covariance * fit.gradient).sum(axis=1))
        density = self._expected(source, fit.picks, held) * fit.prior * time_density(fit.residual_s, sigma_s)
        rate = pool.chance_rate(float(np.median(pool.time_s[held])), without=held) if len(held) else 1.0
        odds = density / (rate * (1 + pool.claim[fit.picks]))
        rows = _best_of_each(fit.picks, odds)
        rows = rows[(odds[rows] > 1) & (np.abs(fit.residual_s[rows]) < _MAX_SIGMAS * sigma_s[rows])]
        onsets = sites[rows] * len(PHASE_INDEX) + pool.guess_phase[fit.guesses[rows]]
        firsts = _best_of_each(onsets, odds[rows])
        first = rows[firsts[np.searchsorted(onsets[firsts], onsets)]]
        same = np.abs(fit.residual_s[rows] - fit.residual_s[first]) < _SAME_ONSET_SIGMAS * fit.sigma_s[rows]
        return _Match(rows[rows == first], rows[(rows != first) & same], odds)

    def _expected(self, source: Hypocentre, picks: Ints, held: Ints) -> Floats:
        """Arrivals expected per share of activity at each pick's station, from how far the others reach.

        Each held pick is spread evenly over the stations up to twice its rank in distance, so a small
        event expects nothing far away, and no pick speaks for itself.
        """
        pool = self.pool
        shares = pool.reach(source.position)[1]
        share, reaches = shares[pool.site[picks]], np.sort(np.minimum(2 * shares[pool.site[held]], 1.0))
        farther = np.append(np.cumsum(1 / reaches[::-1])[::-1], 0.0)
        others = farther[np.searchsorted(reaches, share - 1e-9)] - np.isin(picks, held) / np.minimum(
            2 * share, 1.0
        )
        return np.minimum(others + _STRAY_ARRIVALS / share, 1 / pool.activity[pool.site[picks]])

    def _solve(self, source: Hypocentre, fit: _Fit, match: _Match) -> tuple[Floats, Floats]:
        """A robust Gauss-Newton step, and the covariance of the source."""
        rows = match.rows
        gradient, residual_s, sigma_s = fit.gradient[rows], fit.residual_s[rows], fit.sigma_s[rows]
        belief = _independence(fit, rows) / (1 + 1 / match.odds[rows])
        weight = belief * robust_weight(residual_s / sigma_s) / sigma_s**2
        leash_km = _NEAREST_KM + fit.distance_deg[rows].min() * KM_PER_DEG / 2
        information = np.diag([leash_km**-2, leash_km**-2, _LOG_DEPTH_SIGMA**-2, 1e-6])
        information += gradient.T * weight @ gradient
        pull = gradient.T @ (weight * residual_s)
        pull[2] -= source.unusual_depth / _LOG_DEPTH_SIGMA
        covariance = np.linalg.inv(information)
        step = covariance @ pull
        return step / max(1.0, np.hypot(*step[:2]) / leash_km, abs(step[2])), covariance

    def _evidence(self, source: Hypocentre, fit: _Fit, match: _Match, epicentres: Floats) -> float:
        """The picks' odds, less the arrivals expected, less what it cost to choose the source (Laplace)."""
        rows = match.rows
        picks = fit.picks[rows]
        # Of the arrivals expected, only those at stations that stayed silent count against the event.
        seen = self._expected(source, picks, picks) * self.pool.activity[self.pool.site[picks]]
        gain = _independence(fit, rows) @ (np.log1p(match.odds[rows]) - 1 + seen)
        covariance = self._solve(source, fit, match)[1]
        volume = 0.5 * np.linalg.slogdet(2 * np.pi * covariance)[1]
        depth_prior = -0.5 * source.unusual_depth**2 - np.log(np.sqrt(2 * np.pi) * _LOG_DEPTH_SIGMA)

        distance_km = self.pool.reach(source.position)[0] * KM_PER_DEG
        per_km2 = self.pool.activity @ (1 / (distance_km**2 + _NEAREST_KM**2)) / (2 * np.pi * _DECADES)
        if len(epicentres):
            blur_km2 = (10 + 2 * np.median(fit.distance_deg[rows])) ** 2 + np.trace(covariance[:2, :2]) / 2
            apart_km2 = ((epicentres - source.position) ** 2).sum(axis=1) * EARTH_RADIUS_KM**2
            clustered = np.exp(-apart_km2 / (2 * blur_km2)).mean() / (2 * np.pi * blur_km2)
            per_km2 += _CLUSTERED_SHARE * (clustered - per_km2)
        per_s = max(len(epicentres) / (self.pool.span_s + _USUAL_WAIT_S), 1 / _USUAL_WAIT_S)
        return float(gain + volume + depth_prior + np.log(per_km2 * per_s))


def _best_of_each(keys: Ints, values: Floats) -> Ints:
    """For each key, in their order, the index of its largest value."""
    order = np.lexsort((-values, keys))
    return order[np.diff(keys[order], prepend=-1) > 0]


def _independence(fit: _Fit, rows: Ints) -> Floats:
    """Each pick's share of one witness: rays that leave side by side and arrive together say the same."""
    ring, sector = np.log(fit.distance_deg[rows] + 1e-3) // 0.1, fit.azimuth[rows] // 0.1
    slowness = np.hypot(*fit.gradient[rows, :2].T)
    key = (np.log(slowness + 1e-3) // 0.3 * 256 + ring) * 64 + sector
    _, bundle, sizes = np.unique(key, return_inverse=True, return_counts=True)
    return 1 / sizes[bundle]
