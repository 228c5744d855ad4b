"""The evidence on what kind of source an event was. It is for an analyst to weigh, and gives no verdict."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import partial
from typing import Literal, TypeVar

import numpy as np

from locator.geodesy import KM_PER_DEG, distance_azimuth
from locator.magnitude.network import STATION_SCATTER
from locator.mechanism import FirstMotion
from locator.mechanism.explosion_odds import log_odds_of_explosion
from locator.model import Magnitude, Origin, Pick
from locator.source.onsets import Site, UnusableRecordError, vertical_sites
from locator.source.regional import Modulation, Pole, Sound, lg_pole, ripple_modulation, sound_arrival
from locator.statistics import ONE_SIGMA, SIGMAS_FOR_90, at_confidence, sigmas_for
from locator.traveltime import canonical_phase
from locator.waveforms import Record

T = TypeVar("T")
Leaning = Literal["explosion", "earthquake", "neither", "not measured"]

# The IDC's line, Ms = mb − 0.64, and its depth below which nobody drills.
MS_MB_OFFSET, SHALLOW_KM = 0.64, 10.0
# The paper's poles: strong and under 5 Hz for explosions, weak and over 6 Hz for earthquakes. It gives no
# figure for strong; this radius is a resonance under 3 Hz wide.
EXPLOSION_POLE_HZ, EARTHQUAKE_POLE_HZ, STRONG_POLE = 5.0, 6.0, 0.8
SOUND_SPEEDS_KM_S = (0.3, 0.45)
SITE_RADIUS_KM = 5.0
# First motions lean one way where they make it this many times as likely as the other.
MIN_ODDS = 20.0

_TWO_SIDED_95 = sigmas_for(0.95)
_MAGNITUDE_ERROR = 0.2
_EPICENTRE_ERROR_KM = 10.0
# Deeper earthquakes make few 20 s waves, and so look like explosions.
_SURFACE_WAVE_DEPTH_KM = 50.0
# A larger earthquake's own corner frequency lies below 5 Hz.
_MAX_MAGNITUDE_FOR_POLES = 3.5
_MIN_STATIONS_FOR_DEPTH = _MIN_FIRST_MOTIONS = 4
# Stations this close, as in an array, stand on the same ground and hear the same traffic.
_SAME_GROUND_KM = 3.0
_MODULATION_SIGMAS, _MIN_MODULATION = 3.0, 0.1
# Stations at one distance cannot tell infrasound from another earthquake, which reaches both at once too.
_MIN_MOVEOUT_KM = 10.0
_DELAYS_AGREE, _CELERITIES_AGREE = 0.15, 0.05


@dataclass(frozen=True, slots=True, kw_only=True)
class KnownSite:
    """A mine, quarry or test site."""

    name: str
    latitude: float
    longitude: float
    radius_km: float = SITE_RADIUS_KM
    kind: str = "site"


@dataclass(frozen=True, slots=True, kw_only=True)
class Evidence:
    """One line of evidence: which way it leans and why, or why it could not be measured."""

    key: str
    title: str
    leaning: Leaning
    text: str
    value: float | None = None
    uncertainty: float | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class Screening:
    evidence: tuple[Evidence, ...]
    mb: float | None
    ms: float | None
    poles: tuple[Pole, ...]
    modulations: tuple[Modulation, ...]


def screen(
    records: Iterable[Record],
    origin: Origin,
    *,
    magnitudes: Sequence[Magnitude] = (),
    picks: Sequence[Pick] = (),
    known_sites: Sequence[KnownSite] = (),
    motions: Sequence[FirstMotion] = (),
) -> Screening:
    """Gather the evidence. The origin's depth counts only if it is free and has its 90% half-width."""
    sites = vertical_sites(records, origin)
    mb, ms = first_of_type(magnitudes, "mb"), first_of_type(magnitudes, "ms")
    poles, no_poles = _each(lg_pole, sites, origin.time)
    modulations, no_modulation = _each(ripple_modulation, sites, origin.time)
    sounds, no_sound = _each(partial(sound_arrival, others=sites), sites, origin.time)
    evidence = (
        _ms_mb(ms, mb, origin),
        _depth(origin),
        _poles(poles, no_poles, magnitudes),
        _ripple(modulations, no_modulation),
        _sound(sounds, no_sound, picks, origin),
        _nearness(origin, known_sites),
        _first_motions(motions),
    )
    return Screening(
        evidence=evidence,
        mb=mb.value if mb else None,
        ms=ms.value if ms else None,
        poles=tuple(poles),
        modulations=tuple(modulations),
    )


def scale_of(magnitude_type: str) -> str:
    """``"mb"`` or ``"ms"`` for the scales on which the line is drawn, else ``""``. mB is not mb."""
    if magnitude_type in ("mb", "Mb", "MB"):
        return "mb"
    return "ms" if magnitude_type.lower() in ("ms", "ms_20", "ms20", "msz") else ""


def first_of_type(magnitudes: Sequence[Magnitude], scale: str) -> Magnitude | None:
    return next((magnitude for magnitude in magnitudes if scale_of(magnitude.type) == scale), None)


def _each(
    measure: Callable[[Site, datetime], T], sites: Sequence[Site], time: datetime
) -> tuple[list[T], str]:
    """The sites' measurements, and in words why the others gave none."""
    found: list[T] = []
    reasons: Counter[str] = Counter()
    measured: list[Site] = []
    for site in sites:
        if any(site.apart_km(other) < _SAME_GROUND_KM for other in measured):
            continue
        try:
            found.append(measure(site, time))
            measured.append(site)
        except UnusableRecordError as error:
            reasons[str(error)] += 1
    listed = "; ".join(f"{reason} ({count})" for reason, count in reasons.most_common())
    return found, f"No record serves: {listed}." if sites else "There is no vertical record nearby."


def _ms_mb(ms: Magnitude | None, mb: Magnitude | None, origin: Origin) -> Evidence:
    key, title = "ms_mb", "Ms against mb"
    if ms is None or mb is None:
        lacking = " and no ".join(name for name, found in (("Ms", ms), ("mb", mb)) if found is None)
        return Evidence(key=key, title=title, leaning="not measured", text=f"The event has no {lacking}.")
    excess = ms.value - mb.value + MS_MB_OFFSET
    error = math.hypot(ms.uncertainty or _MAGNITUDE_ERROR, mb.uncertainty or _MAGNITUDE_ERROR)
    side = "above" if excess >= 0 else "below"
    text = f"Ms {ms.value:.1f} lies {abs(excess):.2f} ± {error:.2f} (1σ) {side} the line"
    text += f" Ms = mb − {MS_MB_OFFSET}."
    leaning: Leaning = "neither"
    if excess > _TWO_SIDED_95 * error:
        leaning = "earthquake"
    elif excess < 0 and (origin.depth_km or 0.0) > _SURFACE_WAVE_DEPTH_KM:
        text += " A deep earthquake makes weak surface waves too."
    # Some agencies derive mb and Ms from one local reading, and state no errors. That must accuse no event.
    elif excess < -_TWO_SIDED_95 * math.hypot(*(each.uncertainty or STATION_SCATTER for each in (ms, mb))):
        leaning = "explosion"
    return Evidence(key=key, title=title, leaning=leaning, text=text, value=excess, uncertainty=error)


def _depth(origin: Origin) -> Evidence:
    key, title = "depth", "Depth"
    if origin.depth_km is None or origin.depth_uncertainty_km is None or origin.depth_fixed:
        text = "The depth is fixed, unresolved or has no uncertainty. Depth phases may resolve it."
        return Evidence(key=key, title=title, leaning="not measured", text=text)
    if origin.station_count is not None and origin.station_count < _MIN_STATIONS_FOR_DEPTH:
        text = (
            f"A depth from under {_MIN_STATIONS_FOR_DEPTH} stations rests on the model, not on the readings."
        )
        return Evidence(key=key, title=title, leaning="not measured", text=text)
    error_km = at_confidence(origin.depth_uncertainty_km, origin.depth_confidence, ONE_SIGMA)
    deep = origin.depth_km - _TWO_SIDED_95 * error_km > SHALLOW_KM
    return Evidence(
        key=key,
        title=title,
        leaning="earthquake" if deep else "neither",
        text=f"{origin.depth_km:.0f} ± {SIGMAS_FOR_90 * error_km:.0f} km (90%) "
        + (
            "is deeper than any shot."
            if deep
            else f"may be within {SHALLOW_KM:g} km of the surface, where both occur."
        ),
        value=origin.depth_km,
        uncertainty=error_km,
    )


def _poles(poles: Sequence[Pole], reason: str, magnitudes: Sequence[Magnitude]) -> Evidence:
    key, title = "lg_poles", "Poles of Lg"
    if not poles:
        return Evidence(key=key, title=title, leaning="not measured", text=reason)
    frequencies_hz = np.array([pole.frequency_hz for pole in poles])
    frequency_hz, radius = float(np.median(frequencies_hz)), float(np.median([pole.radius for pole in poles]))
    error_hz = float(frequencies_hz.std(ddof=1) / math.sqrt(len(poles))) if len(poles) > 1 else None
    text = f"The pole lies at {frequency_hz:.1f} Hz with a radius of {radius:.2f} (median of {len(poles)})."
    leaning: Leaning = "neither"
    if frequency_hz - (error_hz or 0.0) > EARTHQUAKE_POLE_HZ:
        leaning = "earthquake"
    elif magnitudes and magnitudes[0].value > _MAX_MAGNITUDE_FOR_POLES:
        text += f" Above magnitude {_MAX_MAGNITUDE_FOR_POLES:g} earthquakes have low poles too."
    elif frequency_hz + (error_hz or 0.0) < EXPLOSION_POLE_HZ and radius >= STRONG_POLE:
        leaning = "explosion"
    text += " The limits of 5 and 6 Hz come from one region, the Vogtland."
    return Evidence(
        key=key, title=title, leaning=leaning, text=text, value=frequency_hz, uncertainty=error_hz
    )


def _ripple(modulations: Sequence[Modulation], reason: str) -> Evidence:
    key, title = "ripple", "Ripple-fire modulation"
    if not modulations:
        return Evidence(key=key, title=title, leaning="not measured", text=reason)
    lasting = [m for m in modulations if m.correlation > max(_MODULATION_SIGMAS * m.error, _MIN_MODULATION)]
    agreeing = _largest_group([m.delay_s for m in lasting], _DELAYS_AGREE)
    leaning: Leaning = "neither"
    if len(agreeing) >= max(2, len(modulations) / 2):
        leaning = "explosion"
        text = (
            f"{len(agreeing)} of {len(modulations)} stations show the same lasting ripple, as from delays of "
            f"{1000 * np.median(agreeing):.0f} ms."
        )
    elif lasting:
        text = (
            f"{len(lasting)} of {len(modulations)} stations show a lasting ripple, but it may be their own "
            "ground's."
        )
    else:
        text = f"No lasting ripple at {len(modulations)} stations, as for an earthquake or a single shot."
    return Evidence(
        key=key,
        title=title,
        leaning=leaning,
        text=text,
        value=float(np.mean([m.correlation for m in modulations])),
        uncertainty=math.hypot(*(m.error for m in modulations)) / len(modulations),
    )


def _sound(sounds: Sequence[Sound], reason: str, picks: Sequence[Pick], origin: Origin) -> Evidence:
    key, title = "acoustic", "Acoustic arrival"
    distances_deg = {picks[each.pick_index].label: each.distance_deg for each in origin.arrivals if picks}
    if heard := sorted(
        {pick.station for pick in picks if _is_sound(pick, origin, distances_deg.get(pick.label))}
    ):
        text = f"Infrasound was picked at {', '.join(heard)}, as from a source at or near the surface."
        return Evidence(key=key, title=title, leaning="explosion", text=text)
    if not sounds:
        return Evidence(key=key, title=title, leaning="not measured", text=reason)
    celerities = [sound.celerity_km_s for sound in sounds if sound.celerity_km_s]
    agreeing = _largest_group(celerities, _CELERITIES_AGREE)
    distances_km = [sound.distance_km for sound in sounds if sound.celerity_km_s in agreeing]
    if len(agreeing) >= max(2, len(sounds) / 2) and np.ptp(distances_km) >= _MIN_MOVEOUT_KM:
        speed = float(np.mean(agreeing))
        return Evidence(
            key=key,
            title=title,
            leaning="explosion",
            text=(
                f"{len(agreeing)} of {len(sounds)} stations show an arrival that came at {1000 * speed:.0f} "
                "m/s."
            ),
            value=speed,
            uncertainty=float(np.std(agreeing, ddof=1)),
        )
    text = (
        "Something arrives when infrasound would, but too few stations agree on its speed. "
        "An array could tell."
        if celerities
        else f"None at {len(sounds)} stations. Wind or a buried charge can hide it."
    )
    return Evidence(key=key, title=title, leaning="neither", text=text)


def _is_sound(pick: Pick, origin: Origin, distance_deg: float | None) -> bool:
    """Old bulletins write I for any impulsive onset, so that name counts only if the time could be right."""
    slowest, fastest = SOUND_SPEEDS_KM_S
    if pick.slowness_s_deg:
        return slowest <= KM_PER_DEG / pick.slowness_s_deg <= fastest
    if canonical_phase(pick.phase) != "I":
        return False
    if pick.time is None or distance_deg is None:
        return True
    return (pick.time - origin.time).total_seconds() >= distance_deg * KM_PER_DEG / fastest


def _largest_group(values: Sequence[float], tolerance: float) -> list[float]:
    groups = ([other for other in values if abs(other - value) <= tolerance * value] for value in values)
    return max(groups, key=len, default=[])


def _first_motions(motions: Sequence[FirstMotion]) -> Evidence:
    key, title = "first_motions", "First motions"
    used = [motion for motion in motions if not motion.reason]
    if len(used) < _MIN_FIRST_MOTIONS:
        text = f"It needs {_MIN_FIRST_MOTIONS} polarities of P, and the event has {len(used)}."
        return Evidence(key=key, title=title, leaning="not measured", text=text)
    log_odds, up = log_odds_of_explosion(used), sum(motion.sign > 0 for motion in used)
    text = f"{'All' if up == len(used) else f'{up} of'} {len(used)} are up"
    leaning: Leaning = "neither"
    if log_odds >= math.log(MIN_ODDS):
        leaning, text = "explosion", f"{text}, over more of the focal sphere than a fault would explain."
    elif log_odds <= -math.log(MIN_ODDS):
        leaning, text = "earthquake", f"{text}. An explosion pushes every way."
    else:
        text += ". Along these rays that fits a fault and an explosion alike."
    return Evidence(key=key, title=title, leaning=leaning, text=text, value=log_odds / math.log(10))


def _nearness(origin: Origin, sites: Sequence[KnownSite]) -> Evidence:
    key, title = "known_site", "Known mine or test site"
    if not sites:
        return Evidence(
            key=key, title=title, leaning="not measured", text="No mines or test sites are listed."
        )
    latitudes, longitudes, radii_km = np.array([(s.latitude, s.longitude, s.radius_km) for s in sites]).T
    distances_km = distance_azimuth(origin.latitude, origin.longitude, latitudes, longitudes)[0] * KM_PER_DEG
    nearest = int((distances_km - radii_km).argmin())
    site, distance_km = sites[nearest], float(distances_km[nearest])
    error_km = origin.ellipse.major_km if origin.ellipse else _EPICENTRE_ERROR_KM
    text = (
        f"{site.name} ({site.kind}, radius {site.radius_km:g} km) is {distance_km:.0f} km away; the "
        "epicentre is "
        f"{'good' if origin.ellipse else 'taken to be good'} to {error_km:.0f} km."
    )
    near = distance_km <= site.radius_km + error_km
    # An epicentre much vaguer than the site is wide would touch some site by chance.
    telling = near and error_km <= 5 * max(site.radius_km, _EPICENTRE_ERROR_KM)
    return Evidence(
        key=key,
        title=title,
        leaning="explosion" if telling else "neither",
        text=text,
        value=distance_km,
        uncertainty=error_km,
    )
