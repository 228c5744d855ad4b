"""The whole chain, from an array's records to the direction of the wave that crosses it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

import numpy as np
from numpy.typing import NDArray

from locator.arrays import gather as gathering
from locator.arrays.channel_qc import CLOCK_SEARCH_S, screen
from locator.arrays.coherent_span import Polish, focus
from locator.arrays.fk import fk_track, refine_fk
from locator.arrays.gather import Gather
from locator.arrays.result import Analysis, Direction, Window, polar
from locator.arrays.settings import Settings
from locator.arrays.steered_fit import SteeredFit, assess, refine
from locator.arrays.window_fits import (
    MAX_SLOWNESS_S_KM,
    Track,
    best_windows,
    correlation_track,
    crossing_window_s,
)
from locator.errors import InputError
from locator.geodesy import Floats
from locator.waveforms.quality import find_faults
from locator.waveforms.record import Fault, Record

# How much record to give ``analyse`` on either side of its times, for the filter and the steering.
MARGIN = timedelta(seconds=120)

# The paper moves a 3.2 s window by 125 ms.
_STEPS_PER_WINDOW = 25.6
_MAX_WINDOWS = 4000
_MIN_SAMPLES = 8
# Where the usual window shows no wave, longer ones are tried that Lg, and then sound, can cross the array in.
_SLOW_WAVES_S_KM = (0.35, MAX_SLOWNESS_S_KM)
# A wave this fast has come through the mantle, which leaves little above 4 Hz but what the crust scatters.
# The default band then ends there, if that leaves no more than this share of the records' mismatch.
_TELESEISMIC_KM_S = 9.0
_TELESEISMIC_HIGH_HZ = 4.0
_MUCH_CLEANER = 0.7


@dataclass(frozen=True, slots=True)
class _Span:
    start: datetime
    end: datetime
    onset: datetime | None

    @property
    def seconds(self) -> float:
        return (self.end - self.start).total_seconds()

    def eligible(self, gather: Gather, firsts: NDArray[np.intp]) -> int:
        """How many of the windows, from the first, may be the best one."""
        return (
            len(firsts) if self.onset is None else max(1, int((firsts <= gather.index_at(self.onset)).sum()))
        )


@dataclass(frozen=True, slots=True, eq=False)
class _Search:
    gather: Gather
    track: Track
    fit: SteeredFit
    spoilt: tuple[Fault, ...]


def analyse(
    records: Sequence[Record],
    start: datetime,
    end: datetime,
    settings: Settings | None = None,
    *,
    find_array: bool = False,
    onset: datetime | None = None,
    at: datetime | None = None,
    dropped: Sequence[Fault] = (),
) -> Analysis:
    """Slide a window from ``start`` to ``end`` over records that have their sensors attached.

    With ``find_array``, stations that stand far from the largest close group are left out. With ``onset``,
    the best window starts by then, which keeps a later and stronger wave out. ``at`` takes the window that
    starts nearest that time in place of the best. ``dropped`` names channels that the caller has left out.
    """
    settings = settings or Settings()
    if end <= start:
        raise InputError("the end must come after the start")
    gather, dropped = _prepare(records, start, end, settings, find_array, dropped)
    span = _Span(start, end, onset)
    span_s = span.seconds
    window_s = settings.window_for(gather.geometry.aperture_km, gather.band_hz[0])
    if settings.window_s and window_s > span_s + 1 / gather.rate_hz:
        raise InputError(f"a window of {window_s:g} s does not fit into the {span_s:g} s from start to end")
    window_s = min(window_s, span_s)
    search = _search(gather, span, window_s)
    if not settings.window_s and not search.fit.coherent:
        search = _slow_wave(gather, span, window_s) or search
    if not settings.band_hz and _is_steep(search) and gather.band_hz[1] > 1.5 * _TELESEISMIC_HIGH_HZ:
        lower = replace(settings, band_hz=(gather.band_hz[0], _TELESEISMIC_HIGH_HZ))
        narrow = _search(_prepare(gather.records, start, end, lower, False, ())[0], span, window_s)
        if _is_steep(narrow) and 1 - narrow.fit.coherence < _MUCH_CLEANER * (1 - search.fit.coherence):
            search = narrow
    return _report(search, span, settings, dropped, at)


def _slow_wave(gather: Gather, span: _Span, window_s: float) -> _Search | None:
    for slowness_s_km in _SLOW_WAVES_S_KM:
        longer_s = min(crossing_window_s(gather.geometry.aperture_km, slowness_s_km), span.seconds)
        if longer_s > window_s and len(_window_starts(gather, span, round(longer_s * gather.rate_hz))):
            search = _search(gather, span, longer_s)
            if search.fit.coherent:
                return search
            window_s = longer_s
    return None


def _is_steep(search: _Search) -> bool:
    return search.fit.coherent and bool(np.hypot(*search.fit.slowness) < 1 / _TELESEISMIC_KM_S)


def _prepare(
    records: Sequence[Record],
    start: datetime,
    end: datetime,
    settings: Settings,
    find_array: bool,
    earlier: Sequence[Fault],
) -> tuple[Gather, list[Fault]]:
    records, dropped = gathering.choose_elements(records, start, end)
    dropped = [*earlier, *dropped]
    gathering.require_elements(records, dropped, start)
    records, distant = gathering.drop_distant(records) if find_array else (records, [])
    aperture_km = gathering.geometry_of(records).aperture_km
    records, broken = gathering.drop_broken(records, start, end)
    band_hz = settings.band_for(aperture_km, gathering.common_rate_hz(records))
    records, slow = gathering.drop_slow(records, band_hz[1])
    dropped += distant + broken + slow
    gathering.require_elements(records, dropped, start)
    reach_s = 2 * settings.window_for(aperture_km, band_hz[0]) + 5 / band_hz[0] + CLOCK_SEARCH_S
    reach_s += min(aperture_km * MAX_SLOWNESS_S_KM, (end - start).total_seconds())
    reach = timedelta(seconds=reach_s)
    first = max(start - reach, min(record.start for record in records))
    last = min(end + reach, max(record.end for record in records))
    gather = gathering.build_gather(records, first, last, band_hz, settings.surface_velocity_km_s)
    gather.geometry.require_plane()
    return gather, dropped


def _window_starts(gather: Gather, span: _Span, length: int) -> NDArray[np.intp]:
    """Those at which every element has every sample."""
    first = max(gather.index_at(span.start), 0)
    last = min(max(gather.index_at(span.end), first + length), gather.samples.shape[1]) - length
    step = np.clip((last - first) / _MAX_WINDOWS, length / _STEPS_PER_WINDOW, length / 2)
    firsts = np.arange(first, last + 1, max(1, round(step)))
    missing = np.concatenate([[0], np.cumsum(~gather.present.all(axis=0))])
    return firsts[missing[firsts + length] == missing[firsts]]


def _search(gather: Gather, span: _Span, window_s: float) -> _Search:
    """The chain for one length of window."""
    length = round(window_s * gather.rate_hz)
    if length < _MIN_SAMPLES:
        raise InputError(f"a window of {window_s:g} s holds under {_MIN_SAMPLES} samples; make it longer")
    firsts = _window_starts(gather, span, length)
    if not len(firsts):
        raise InputError(f"the elements have no {window_s:g} s without a gap in common; choose other times")
    gather, spoilt = screen(gather, firsts[: span.eligible(gather, firsts)], length)
    track = correlation_track(gather, firsts, length)
    return _Search(gather, track, _best_fit(gather, track, span, refine), spoilt)


def _best_fit(gather: Gather, track: Track, span: _Span, polish: Polish) -> SteeredFit:
    track = track.head(span.eligible(gather, track.firsts))
    wave = focus(gather, track.firsts, track.length, track.slowness[best_windows(track, gather)], polish)
    return assess(gather, wave.first, wave.length, polish(gather, wave.first, wave.length, wave.slowness))


def _report(
    search: _Search,
    span: _Span,
    settings: Settings,
    dropped: Sequence[Fault],
    at: datetime | None,
) -> Analysis:
    gather, track, fit = search.gather, search.track, search.fit
    length, by_fk = track.length, settings.method == "fk"
    polish = refine_fk if by_fk else refine
    if by_fk:
        track = fk_track(gather, track.firsts, length)
    if at:
        index = np.abs(track.firsts - gather.index_at(at)).argmin()
        first = int(track.firsts[index])
        fit = assess(gather, first, length, polish(gather, first, length, track.slowness[index]))
    elif by_fk:
        fit = _best_fit(gather, track, span, polish)
    fk_fit = fit
    if not by_fk:
        around = np.abs(track.firsts + length / 2 - fit.first - fit.length / 2).argmin()
        (peak,) = fk_track(gather, track.firsts[[around]], length).slowness
        fk_fit = assess(gather, fit.first, fit.length, refine_fk(gather, fit.first, fit.length, peak))
    return Analysis(
        start=span.start,
        end=span.end,
        best=Direction.of(fit, gather),
        fk=Direction.of(fk_fit, gather),
        windows=_windows(gather, track),
        beam=beam(gather, fit.slowness).cut(span.start, span.end),
        settings=replace(settings, band_hz=gather.band_hz, window_s=length / gather.rate_hz),
        geometry=gather.geometry,
        streams=tuple(record.stream for record in gather.records),
        correlations=fit.correlations,
        lags_s=fit.lags_s,
        element_residuals_s=fit.element_residuals_s,
        dropped=(*dropped, *search.spoilt),
        notes=_notes(gather.records, span.start, span.end),
    )


def beam(gather: Gather, slowness: Floats) -> Record:
    """The elements' mean, in counts, as the wave passes the centre."""
    aligned = gather.steered(0, gather.samples.shape[1], gather.delays_s(slowness))
    return Record(station="BEAM", start=gather.start, rate_hz=gather.rate_hz, samples=aligned.mean(axis=0))


def _windows(gather: Gather, track: Track) -> tuple[Window, ...]:
    return tuple(
        Window(
            time=gather.time_at(int(first)),
            backazimuth=backazimuth,
            slowness_s_deg=slowness_s_deg,
            coherence=float(coherence),
            residual_s=None if np.isnan(residual_s) else float(residual_s),
        )
        for first, (backazimuth, slowness_s_deg), coherence, residual_s in zip(
            track.firsts, map(polar, track.slowness), track.coherence, track.residual_s, strict=True
        )
    )


def _notes(records: Sequence[Record], start: datetime, end: datetime) -> tuple[Fault, ...]:
    rate_hz = gathering.common_rate_hz(records)
    notes = [fault for record in records for fault in find_faults(record, start, end)]
    return tuple(notes) + tuple(
        Fault(record.stream, "rate", f"sampled at {record.rate_hz:.9g} Hz and resampled to {rate_hz:g} Hz")
        for record in records
        if record.rate_hz != rate_hz
    )
