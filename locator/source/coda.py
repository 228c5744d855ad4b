"""Spectral magnitudes of P and its coda, the shot medium, and yield (Gupta and others 1984)."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta

import numpy as np
from scipy import signal

from locator.errors import InputError
from locator.geodesy import Floats
from locator.magnitude.body import MB, gutenberg_richter_q
from locator.model import Origin, Pick
from locator.source import spectra
from locator.source.onsets import MIN_NOISE_S, Site, UnusableRecordError, p_onset, unbroken, vertical_sites
from locator.source.terms import Terms
from locator.source.yields import SHAGAN, Relation, Yield
from locator.statistics import median_error, robust_sigma
from locator.traveltime.loader import ModelChoice
from locator.waveforms import Record, ResponseError, clipped_samples, counts_per_nm

TELESEISMIC_DEG, FARTHEST_DEG = MB.distance_deg
# Between here and mb's range a station counts only when there is no other. It takes the distance correction
# of that range's start, and the mantle's discontinuities put later branches of P into its coda.
MIN_DISTANCE_DEG = 10.0
# The paper's units are arbitrary. The coda is put on P's scale by taking its spectrum for a third of P's, a
# round figure between the paper's two printed records; reference magnitudes replace it through the terms.
CODA_OFFSET = 0.5
# Standard error of an uncalibrated network's level against mb, for P; the coda adds its offset's.
NETWORK_BIAS, CODA_OFFSET_ERROR = 0.15, 0.15
# A station's standard error where too few stations show their own scatter.
_STATION_ERROR = 0.25
# The taper's weight one second after the onset, where P has its energy.
_P_TAPER = float(signal.windows.parzen(128, sym=False)[50])
# The source model was made for underground tests of about these sizes.
_MODEL_YIELDS_KT = (0.01, 10_000.0)


@dataclass(frozen=True, slots=True, kw_only=True)
class CodaSettings:
    """Naming a ``relation`` assumes an explosion at that site, and asks for a yield.

    Without one the spectra are corrected as for a hard-rock site. ``t_star_s`` overrides the relation's.
    """

    model: ModelChoice = "ak135"
    relation: Relation | None = None
    band_hz: tuple[float, float] = (0.5, 5.0)
    t_star_s: float | None = None
    p_terms: Terms = field(default_factory=Terms)
    coda_terms: Terms = field(default_factory=Terms)

    def __post_init__(self) -> None:
        low_hz, high_hz = self.band_hz
        if not (low_hz >= 0.3 and low_hz + 1 <= high_hz <= 8):
            raise InputError("the band must be at least 1 Hz wide and lie between 0.3 and 8 Hz")
        if self.t_star_s is not None and not 0 <= self.t_star_s <= 2:
            raise InputError("t* must lie between 0 and 2 s")


@dataclass(frozen=True, slots=True, kw_only=True)
class Window:
    """P or the coda at one station. One that gives no ``magnitude`` has a ``reason``.

    The spectrum is at ``spectra.FREQUENCIES_HZ``, NaN where noise hides it. ``term`` has been subtracted from
    the magnitude.
    """

    spectrum: Floats | None = None
    clipped: bool = False
    magnitude: float | None = None
    term: float = 0.0
    used: bool = False
    reason: str = ""


@dataclass(frozen=True, slots=True, kw_only=True)
class StationCoda:
    """Spectra are of displacement in nm·s, or in count·s where there is no ``response``.

    ``noise`` is scaled to the P window. ``slope`` is that of log10(P/coda) per Hz.
    """

    site: Site
    p: Window
    coda: Window
    onset: datetime | None = None
    response: bool = False
    noise: Floats | None = None
    slope: float | None = None
    slope_error: float | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class Average:
    """The stations' median, its standard error, and their scatter: 1.48 times the median deviation."""

    value: float
    uncertainty: float
    scatter: float | None
    count: int


@dataclass(frozen=True, slots=True, kw_only=True)
class CodaResult:
    """Magnitudes are on the mb scale. ``medium`` says what the slope suggests of the rock around a shot."""

    stations: tuple[StationCoda, ...]
    p: Average | None
    coda: Average | None
    slope: Average | None
    medium: str
    estimate: Yield | None
    message: str


def measure_coda(
    records: Iterable[Record],
    origin: Origin,
    settings: CodaSettings | None = None,
    picks: Sequence[Pick] = (),
) -> CodaResult:
    """Measure records with sensors and responses. A station's P pick, if any, is taken as its onset."""
    settings = settings or CodaSettings()
    stations = [_measure(site, origin, settings) for site in vertical_sites(records, origin, picks)]
    # The source correction needs a yield and the yield a magnitude. As the paper shows, a rough yield will
    # do.
    relation, magnitude = settings.relation or SHAGAN, 5.5
    for _ in range(3):
        yield_kt = float(np.clip(relation.yield_kt(magnitude), *_MODEL_YIELDS_KT))
        sized = _size(stations, origin, settings, relation, yield_kt)
        p, coda = (
            _average([w.magnitude for w in windows if w.used], _STATION_ERROR)
            for windows in ([s.p for s in sized], [s.coda for s in sized])
        )
        if not (rough := p or coda):
            break
        magnitude = rough.value
    # The paper's slopes scatter by about this from shot to shot in one medium.
    slope = _average([station.slope for station in sized], 0.1)
    regional = any(s.site.distance_deg < TELESEISMIC_DEG and (s.p.used or s.coda.used) for s in sized)
    return CodaResult(
        stations=tuple(sized),
        p=p,
        coda=coda,
        slope=slope,
        medium=_describe_medium(slope),
        estimate=_estimate(p, coda, settings, regional),
        message=_message(p or coda, settings, regional),
    )


def _measure(site: Site, origin: Origin, settings: CodaSettings) -> StationCoda:
    try:
        onset = p_onset(site, origin, settings.model)
        quiet = _noise(site.record, onset)
    except UnusableRecordError as error:
        return StationCoda(site=site, p=Window(reason=str(error)), coda=Window(reason=str(error)))
    noise_power = spectra.power_spectrum(quiet.samples, quiet.rate_hz)
    gain, reason = np.ones(len(noise_power)), ""
    try:
        in_band = np.isfinite(noise_power)
        gain[in_band] = np.abs(counts_per_nm(site.record, spectra.FREQUENCIES_HZ[in_band])).clip(min=1e-30)
    except ResponseError as error:
        reason = str(error)
    clipped = clipped_samples(site.record)

    def window(start_s: float, length_s: float) -> Window:
        start, end = onset + timedelta(seconds=start_s), onset + timedelta(seconds=start_s + length_s)
        span = site.record.span(start, end)
        if clipped[span].any():
            return Window(clipped=True, reason="clipped")
        if not site.record.covers(start, end):
            return Window(reason="the record ends or has a gap in the window")
        power = spectra.power_spectrum(site.record.samples[span], site.record.rate_hz)
        return Window(spectrum=spectra.amplitude_spectrum(power, noise_power, length_s) / gain, reason=reason)

    p, coda = window(*spectra.P_WINDOW_S), window(*spectra.CODA_WINDOW_S)
    fit = (
        None
        if p.spectrum is None or coda.spectrum is None
        else spectra.ratio_slope(p.spectrum, coda.spectrum)
    )
    return StationCoda(
        site=site,
        p=p,
        coda=coda,
        onset=onset,
        response=not reason,
        noise=spectra.amplitude_spectrum(noise_power, 0 * noise_power, spectra.P_WINDOW_S[1]) / gain,
        slope=fit[0] if fit else None,
        slope_error=fit[1] if fit else None,
    )


def _noise(record: Record, onset: datetime) -> Record:
    """The paper's noise window, or for a triggered record as much as there is up to a second before P."""
    start_s, length_s = spectra.NOISE_WINDOW_S
    for end_s in (start_s + length_s, -1.0):
        quiet = unbroken(record, onset + timedelta(seconds=end_s), length_s, 0.0)
        if len(quiet.samples) >= MIN_NOISE_S * quiet.rate_hz:
            return quiet
    raise UnusableRecordError("the record starts too late to show the noise")


def _distance_correction(distance_deg: float, depth_km: float) -> float:
    """Gutenberg and Richter's Q, averaged over distance where P turns in the lower mantle.

    Amplitudes change smoothly there, and the table's ripples of 0.3 would only add scatter.
    """
    half_width_deg = np.clip(min(distance_deg - 25.0, 92.0 - distance_deg), 0.0, 12.0)
    distances_deg = max(distance_deg, TELESEISMIC_DEG) + half_width_deg * np.linspace(-1, 1, 25)
    return float(np.mean([gutenberg_richter_q(distance, depth_km) for distance in distances_deg]))


def _size(
    stations: Sequence[StationCoda],
    origin: Origin,
    settings: CodaSettings,
    relation: Relation,
    yield_kt: float,
) -> list[StationCoda]:
    t_star_s = relation.t_star_s if settings.t_star_s is None else settings.t_star_s
    medium = spectra.MEDIA[relation.medium]
    to_mb = spectra.level_to_amplitude(t_star_s, medium, yield_kt) - math.log10(_P_TAPER) - 3

    def size(window: Window, site: Site, offset: float, terms: Terms) -> Window:
        if window.spectrum is None or window.reason:
            return window
        level = spectra.source_level(window.spectrum, settings.band_hz, t_star_s, medium, yield_kt)
        if level is None:
            return replace(window, reason="too few frequencies stand above the noise")
        if not MIN_DISTANCE_DEG <= site.distance_deg <= FARTHEST_DEG:
            return replace(window, reason=f"outside {MIN_DISTANCE_DEG:g}–{FARTHEST_DEG:g}°")
        q = _distance_correction(site.distance_deg, origin.depth_km or 0.0)
        term = terms.term(site.station.label)
        return replace(window, magnitude=level + to_mb + q + offset - term, term=term, used=True)

    sized = [
        replace(
            station,
            p=size(station.p, station.site, 0.0, settings.p_terms),
            coda=size(station.coda, station.site, CODA_OFFSET, settings.coda_terms),
        )
        for station in stations
    ]
    if any(s.site.distance_deg >= TELESEISMIC_DEG and (s.p.used or s.coda.used) for s in sized):
        return [
            s
            if s.site.distance_deg >= TELESEISMIC_DEG
            else replace(s, p=_too_near(s.p), coda=_too_near(s.coda))
            for s in sized
        ]
    return sized


def _too_near(window: Window) -> Window:
    return replace(window, used=False, reason=window.reason or f"nearer than {TELESEISMIC_DEG:g}°")


def _average(values: Sequence[float | None], lone_error: float) -> Average | None:
    kept = np.array([value for value in values if value is not None])
    if not len(kept):
        return None
    return Average(
        value=float(np.median(kept)),
        uncertainty=median_error(kept, lone_error),
        scatter=robust_sigma(kept) if len(kept) > 2 else None,
        count=len(kept),
    )


def _describe_medium(slope: Average | None) -> str:
    if slope is None:
        return ""
    (slowest, _), (fastest, _) = spectra.SLOPE_ANCHORS
    speed = spectra.medium_velocity(float(np.clip(slope.value, slowest, fastest)))
    bound = " or less" if slope.value < slowest else " or more" if slope.value > fastest else ""
    rock = "alluvium or dry tuff" if speed < 2.0 else "wet tuff or rhyolite" if speed < 3.3 else "hard rock"
    return (
        f"For a shot in Nevada this suggests {speed:.1f} km/s{bound} above it, as in {rock}. "
        "Other sites need a line of their own."
    )


def _estimate(
    p: Average | None, coda: Average | None, settings: CodaSettings, regional: bool
) -> Yield | None:
    average = coda or p
    if settings.relation is None or average is None:
        return None
    name, terms = ("coda", settings.coda_terms) if coda else ("P", settings.p_terms)
    bias = math.hypot(NETWORK_BIAS, CODA_OFFSET_ERROR if coda else 0.0) / math.sqrt(1 + terms.reference_count)
    tie = (
        f"tied to the mb of {terms.reference_count} earlier events"
        if terms.reference_count
        else "not calibrated"
    )
    notes = [f"The {name} magnitude stands for mb; the network's level is {tie} (±{bias:.2f}, 1σ)."]
    if regional:
        bias = math.hypot(bias, _STATION_ERROR)
        notes.append(
            f"The distance correction of {TELESEISMIC_DEG:g}° holds for nearer stations "
            f"(±{_STATION_ERROR:.2f}, 1σ)."
        )
    relation = settings.relation
    if settings.t_star_s is not None:
        relation = replace(relation, t_star_s=settings.t_star_s)
    return relation.estimate(average.value, math.hypot(average.uncertainty, bias), notes)


def _message(average: Average | None, settings: CodaSettings, regional: bool) -> str:
    if average is None:
        return f"No vertical record between {MIN_DISTANCE_DEG:g}° and {FARTHEST_DEG:g}° gives a magnitude."
    notes = (
        [f"Only stations inside {TELESEISMIC_DEG:g}° give magnitudes, so these are rough."]
        if regional
        else []
    )
    if settings.relation is None:
        notes.append("A yield needs an explosion and its site's relation.")
    return " ".join(notes)
