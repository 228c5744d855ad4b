"""An event's depth from the pP and sP echoes in its records (Howell and Lavin 1966)."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import Literal

import numpy as np

from locator.errors import InputError
from locator.geodesy import Floats
from locator.model import Origin, Pick
from locator.source.ghost import GhostSearch, echo_strength, search_ghost
from locator.source.onsets import (
    MAX_DEPTH_KM,
    MIN_NOISE_S,
    Site,
    UnusableRecordError,
    p_onset,
    unbroken,
    vertical_sites,
)
from locator.source.stack import Echoes, Stack, delay_error, find_echoes, match_phases, stack_echoes
from locator.statistics import SIGMAS_FOR_90
from locator.traveltime import load_model
from locator.traveltime.loader import ModelChoice
from locator.waveforms import Record, band_pass, is_clipped, resample

RATE_HZ = 20.0
MAX_DISTANCE_DEG = 100.0
RESOLVED_PROBABILITY = 0.95
# One site cannot tell a depth phase from an echo in its own crust; an array is one site.
MIN_SITES, SITE_KM = 3, 10.0

# The paper asks for low frequencies: the lowest corner is taken at which P stands clear of the microseisms.
_LOW_CORNERS_HZ, _HIGH_CORNER_HZ = (0.25, 0.5, 1.0), 3.0
_CLEAR_SNR, _MIN_SNR = 5.0, 2.0
_NOISE_S, _MIN_SIGNAL_S = 30.0, 15.0
# The pulse is taken from just before its onset, which a pick tends to follow.
_LEAD_S = 0.25
_DEPTH_STEP_KM = 0.5
# Error of the network's mean P time. Its tails are Cauchy's, since the origin time may come from a wrong
# depth.
_P_TIME_ERROR_S = 3.0
# Standard error of a depth from exact delays: the crust's thickness, and the speeds above the source.
_MODEL_ERROR_KM, _MODEL_ERROR_SHARE = 1.5, 0.03


@dataclass(frozen=True, slots=True, kw_only=True)
class DepthSettings:
    """``band_hz`` of ``None`` chooses each station's band by its noise.

    Inside ``min_distance_deg`` the upper mantle's later P branches pass for echoes.
    """

    model: ModelChoice = "ak135"
    band_hz: tuple[float, float] | None = None
    min_distance_deg: float = 25.0
    max_depth_km: float = MAX_DEPTH_KM

    def __post_init__(self) -> None:
        if self.band_hz and not 0 < self.band_hz[0] < self.band_hz[1] <= RATE_HZ / 2:
            raise InputError(
                f"the band must run from a low to a high corner between 0 and {RATE_HZ / 2:g} Hz"
            )
        if not 10 <= self.max_depth_km <= MAX_DEPTH_KM:
            raise InputError(f"the greatest depth must lie between 10 and {MAX_DEPTH_KM:g} km")


@dataclass(frozen=True, slots=True, kw_only=True)
class Echo:
    """A depth phase at one station. ``strength`` is its size relative to P."""

    phase: str
    time: datetime
    delay_s: float
    uncertainty_s: float
    strength: float


@dataclass(frozen=True, slots=True, kw_only=True)
class StationDepth:
    """One station's search. ``samples`` start at P, at ``RATE_HZ``; ``echoes`` fit the likeliest depth.

    A station that could not be used has a ``reason`` and no measurements.
    """

    site: Site
    reason: str = ""
    onset: datetime | None = None
    band_hz: tuple[float, float] | None = None
    snr: float | None = None
    clipped: bool = False
    samples: Floats | None = None
    search: GhostSearch | None = None
    echoes: tuple[Echo, ...] = ()


@dataclass(frozen=True, slots=True, kw_only=True)
class DepthCandidate:
    """A depth that fits, with the half-width of its 90% interval."""

    depth_km: float
    uncertainty_km: float
    probability: float


@dataclass(frozen=True, slots=True, kw_only=True)
class DepthResult:
    """``depth_km`` and ``uncertainty_km`` (half the 90% interval) are given only when resolved."""

    status: Literal["resolved", "unresolved"]
    message: str
    stations: tuple[StationDepth, ...]
    depth_km: float | None = None
    uncertainty_km: float | None = None
    candidates: tuple[DepthCandidate, ...] = ()
    stack: Stack | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class _Measured:
    station: StationDepth
    onset: datetime
    strength: Floats
    pulse_s: float


def find_depth(
    records: Iterable[Record],
    origin: Origin,
    settings: DepthSettings | None = None,
    picks: Sequence[Pick] = (),
) -> DepthResult:
    """Search records, which need sensors but no responses. The origin's own depth is ignored.

    A station's P pick, where ``picks`` has one, is taken as its onset.
    """
    settings = settings or DepthSettings()
    origin = replace(origin, depth_km=None)
    measured, unused = [], []
    for site in vertical_sites(records, origin, picks):
        try:
            measured.append(_measure(site, origin, settings))
        except UnusableRecordError as error:
            unused.append(StationDepth(site=site, reason=str(error)))
    if not measured:
        message = (
            f"No vertical record shows a clear P between {settings.min_distance_deg:g}° and "
            f"{MAX_DISTANCE_DEG:g}° from the source."
        )
        return DepthResult(status="unresolved", message=message, stations=tuple(unused))

    depths_km = np.arange(0.0, settings.max_depth_km + _DEPTH_STEP_KM / 2, _DEPTH_STEP_KM)
    distances_deg = np.array([[item.station.site.distance_deg] for item in measured])
    model = load_model(settings.model)
    p_s = model.travel_time("P", distances_deg, depths_km)
    pp_s, sp_s = (model.travel_time(phase, distances_deg, depths_km) - p_s for phase in ("pP", "sP"))
    onsets_s = np.array([[(item.onset - origin.time).total_seconds()] for item in measured])
    lateness_s = np.median(np.nan_to_num(onsets_s - p_s, nan=1e3), axis=0)
    # PP and PcP are discounted where they would arrive from the depth that the time of P suggests.
    column = int(np.abs(lateness_s).argmin())
    others_s = np.hstack(
        [model.travel_time(phase, distances_deg, depths_km[column]) for phase in ("PP", "PcP")]
    )
    echoes = [
        find_echoes(item.strength, RATE_HZ, item.pulse_s, list(others))
        for item, others in zip(measured, others_s - p_s[:, [column]], strict=True)
    ]
    # Earthquakes thin out with depth, about as 1/h below the crust.
    prior = 1 / (1 + (lateness_s / _P_TIME_ERROR_S) ** 2) / (depths_km + 30.0)
    stack = stack_echoes(echoes, depths_km, pp_s, sp_s, prior)

    best = [int(stack.probability.argmax())]
    stations = [
        replace(item.station, echoes=_name_echoes(item.onset, peaks, pp[best], sp[best]))
        for item, peaks, pp, sp in zip(measured, echoes, pp_s, sp_s, strict=True)
    ]
    return _conclude(stack, stations, unused)


def _measure(site: Site, origin: Origin, settings: DepthSettings) -> _Measured:
    if not settings.min_distance_deg <= site.distance_deg <= MAX_DISTANCE_DEG:
        raise UnusableRecordError(
            f"at {site.distance_deg:.1f}° it is outside {settings.min_distance_deg:g}–{MAX_DISTANCE_DEG:g}°"
        )
    onset = p_onset(site, origin, settings.model)
    # sP lags by 0.42 s a km in the upper 200 km and 0.33 below; the coda's level needs 20 s beyond it.
    length_s = 20.0 + 0.33 * settings.max_depth_km + 0.09 * min(settings.max_depth_km, 200.0)
    record = unbroken(site.record, onset, _NOISE_S, length_s)
    if not record.covers(onset - timedelta(seconds=MIN_NOISE_S), onset + timedelta(seconds=_MIN_SIGNAL_S)):
        raise UnusableRecordError("the record is too short or has a gap near P")
    band_hz, samples, noise_rms, snr = _filter(record, onset, settings.band_hz)
    if snr < _MIN_SNR:
        raise UnusableRecordError(f"P is only {snr:.1f} times the noise")
    pulse_s = _pulse_length(samples)
    station = StationDepth(
        site=site,
        onset=onset,
        band_hz=band_hz,
        snr=snr,
        clipped=is_clipped(site.record, onset, record.end),
        samples=samples,
        search=search_ghost(samples, RATE_HZ, noise_rms, pulse_s=max(pulse_s, 2.5), max_delay_s=length_s),
    )
    strength = echo_strength(samples, round(pulse_s * RATE_HZ))
    return _Measured(station=station, onset=onset, strength=strength, pulse_s=pulse_s)


def _filter(
    record: Record, onset: datetime, band_hz: tuple[float, float] | None
) -> tuple[tuple[float, float], Floats, float, float]:
    """The band, the filtered samples from P on, the noise's RMS, and that of P's first 3 s over it."""
    start = onset - timedelta(seconds=_LEAD_S)
    before = int((start - record.start).total_seconds() * RATE_HZ)
    count = before + int((record.end - start).total_seconds() * RATE_HZ) - 1
    first = start - timedelta(seconds=before / RATE_HZ)
    even = replace(record, start=first, rate_hz=RATE_HZ, samples=resample(record, first, RATE_HZ, count))
    trials = []
    for band in [band_hz] if band_hz else [(low_hz, _HIGH_CORNER_HZ) for low_hz in _LOW_CORNERS_HZ]:
        samples = np.nan_to_num(band_pass(even, *band, causal=True, order=2).samples)
        signal_rms = float(samples[before : before + round(3 * RATE_HZ)].std())
        noise_rms = max(float(samples[:before].std()), 1e-3 * signal_rms)
        trials.append((band, samples[before:], noise_rms, signal_rms / noise_rms if noise_rms else 0.0))
    return max(trials, key=lambda trial: min(trial[3], _CLEAR_SNR))


def _pulse_length(samples: Floats) -> float:
    """Two of P's dominant periods."""
    first = samples[: round(4 * RATE_HZ)]
    period_s = 2 * np.pi * np.linalg.norm(first) / np.linalg.norm(np.diff(first) * RATE_HZ)
    return float(np.clip(2 * period_s, 1.5, 5.0))


def _name_echoes(onset: datetime, echoes: Echoes, pp_s: Floats, sp_s: Floats) -> tuple[Echo, ...]:
    return tuple(
        Echo(
            phase=phase,
            time=onset + timedelta(seconds=float(echoes.delays_s[peak])),
            delay_s=float(echoes.delays_s[peak]),
            uncertainty_s=float(delay_error(echoes.delays_s[peak])),
            strength=float(echoes.strengths[peak]),
        )
        for phase, (_, (peak,)) in match_phases(echoes, pp_s, sp_s).items()
        if peak >= 0
    )


def _candidates(stack: Stack) -> tuple[DepthCandidate, ...]:
    """The stack's peaks, likeliest first, each with the probability within 10% of its depth (or 5 km)."""
    left = stack.probability.copy()
    found: list[DepthCandidate] = []
    while len(found) < 3 and left.any():
        peak_km = stack.depths_km[left.argmax()]
        near = np.where(np.abs(stack.depths_km - peak_km) <= max(5.0, 0.1 * peak_km), left, 0.0)
        if found and near.sum() < 1 - RESOLVED_PROBABILITY:
            break
        depth_km = float(np.average(stack.depths_km, weights=near))
        variance = np.average((stack.depths_km - depth_km) ** 2, weights=near)
        error_km = np.sqrt(variance + _MODEL_ERROR_KM**2 + (_MODEL_ERROR_SHARE * depth_km) ** 2)
        found.append(
            DepthCandidate(
                depth_km=depth_km,
                uncertainty_km=float(SIGMAS_FOR_90 * error_km),
                probability=float(near.sum()),
            )
        )
        left -= near
    return tuple(found)


def _count_sites(stations: Iterable[StationDepth]) -> int:
    apart: list[Site] = []
    for station in stations:
        if all(station.site.apart_km(other) > SITE_KM for other in apart):
            apart.append(station.site)
    return len(apart)


def _conclude(stack: Stack, stations: Sequence[StationDepth], unused: Sequence[StationDepth]) -> DepthResult:
    candidates = _candidates(stack)
    result = DepthResult(
        status="unresolved", message="", stations=(*stations, *unused), candidates=candidates, stack=stack
    )
    best = candidates[0] if candidates else None
    if best is None or best.probability < max(stack.stray, stack.nothing, 0.25):
        message = (
            f"An arrival follows P by {stack.stray_delay_s:.1f} s, but a second source would explain it "
            "as well "
            "as a depth."
            if stack.stray > max(stack.nothing, 0.25)
            else "No depth phase stands above the coda. The source may be too shallow for pP to part from P."
        )
        return replace(
            result, message=message, stations=tuple(replace(s, echoes=()) for s in result.stations)
        )
    if best.probability < RESOLVED_PROBABILITY:
        listed = ", ".join(f"{item.depth_km:.0f} km ({item.probability:.0%})" for item in candidates)
        return replace(
            result, message=f"The depth phases suggest {listed}, which is not enough to settle it."
        )
    sites = _count_sites(station for station in stations if station.echoes)
    if sites < MIN_SITES:
        return replace(
            result,
            message=f"pP or sP fit {best.depth_km:.0f} km, but at too few sites ({sites} of the {MIN_SITES} "
            "needed) to rule out the crust beneath them.",
        )
    pp, sp = (sum(echo.phase == phase for s in stations for echo in s.echoes) for phase in ("pP", "sP"))
    return replace(
        result,
        status="resolved",
        message=f"Of {len(stations)} stations, {pp} show pP and {sp} show sP at the delays of this depth.",
        depth_km=best.depth_km,
        uncertainty_km=best.uncertainty_km,
    )
