"""Automatic picks at an array: where its elements agree on a plane wave that was not there before.

Windows lie on a grid of absolute time, and a trigger depends only on the ``LEAD`` before it and the ``TAIL``
after it. A long record scanned in pieces, each with that much extra, gives the same picks as in one piece.
"""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime, timedelta

import numpy as np

from locator import pick_methods
from locator.arrays import gather as gathering
from locator.arrays.analysis import analyse, beam
from locator.arrays.gather import Gather
from locator.arrays.geometry import MIN_ELEMENTS
from locator.arrays.result import ACOUSTIC_KM_S, Analysis, vector
from locator.arrays.settings import Settings
from locator.arrays.steered_fit import chance_coherence
from locator.arrays.window_fits import MAX_SLOWNESS_S_KM, correlation_track, crossing_window_s
from locator.model import Pick
from locator.times import to_seconds
from locator.waveforms.onsets import Onset, delayed, first_of_bursts, refine_onset, trailing_mean
from locator.waveforms.record import Record

LEAD = timedelta(seconds=360)
TAIL = timedelta(seconds=120)

# A detection needs no fine lags; the analysis that follows it measures them.
_SAMPLES_PER_PERIOD = 8
_STEPS_PER_WINDOW = 2
_BACKGROUND_WINDOWS = 8
# Sound needs a longer window than seismic waves do. It is sought only on arrays for which this is enough.
_MAX_WINDOW_S = 30.0
# Surf and machines are coherent too, but steady: the coherent power must rise by this factor.
_RISE = 3.0
# The share of the band that a ground-noise spectrum fills evenly enough to count as independent values.
_EFFECTIVE_BAND = 0.6


def detect_waves(
    records: Sequence[Record],
    start: datetime,
    end: datetime,
    *,
    station: str,
    network: str = "",
    settings: Settings | None = None,
) -> list[Pick]:
    """Picks under the array's code, with direction, of the triggers from ``start`` until ``end``."""
    settings = settings or Settings()
    elements, _ = gathering.choose_elements(records, start, end)
    if len(elements) < MIN_ELEMENTS:
        return []
    aperture_km = gathering.geometry_of(elements).aperture_km
    band_hz = settings.band_for(aperture_km, gathering.common_rate_hz(elements))
    elements, _ = gathering.drop_slow(elements, band_hz[1])
    gather = gathering.build_gather(
        elements, start - LEAD, end + TAIL, band_hz, settings.surface_velocity_km_s, causal=True
    )
    window_s = settings.window_for(aperture_km, band_hz[0])
    blank = Pick(
        station=station,
        network=network,
        channel=elements[0].channel,
        author=pick_methods.ARRAY,
        method=pick_methods.ARRAY,
        automatic=True,
    )
    passes = [(window_s, False)]
    if window_s < (sound_s := crossing_window_s(aperture_km, MAX_SLOWNESS_S_KM)) <= _MAX_WINDOW_S:
        passes.append((sound_s, True))
    picks = []
    for length_s, sound_only in passes:
        chosen = replace(settings, band_hz=band_hz, window_s=length_s)
        for time in _triggers(gather, length_s, sound_only):
            pick = _pick(elements, time, chosen, blank) if start <= time < end else None
            if pick and (pick.phase == "I" or not sound_only):
                picks.append(pick)
    return sorted(picks, key=lambda pick: pick.time or start)


def _triggers(gather: Gather, window_s: float, sound_only: bool) -> list[datetime]:
    """The start of each window in which a wave is first seen."""
    step = max(1, round(window_s * gather.rate_hz / _STEPS_PER_WINDOW))
    length = step * _STEPS_PER_WINDOW
    firsts = np.arange(
        -round(to_seconds(gather.start) * gather.rate_hz) % step, gather.samples.shape[1] - length, step
    )
    if not len(firsts):
        return []
    missing = np.pad(np.cumsum(~gather.present, axis=1), ((0, 0), (1, 0)))
    whole = missing[:, firsts + length] == missing[:, firsts]
    power, coherent = np.full(len(firsts), np.nan), np.zeros(len(firsts), dtype=bool)
    time_bandwidth = window_s * (gather.band_hz[1] - gather.band_hz[0]) * _EFFECTIVE_BAND
    # Each window is scanned with the elements that have all of it.
    patterns, which = np.unique(whole, axis=1, return_inverse=True)
    for number, pattern in enumerate(patterns.T):
        if pattern.sum() >= MIN_ELEMENTS:
            part = gather.without(
                {record.stream for record, held in zip(gather.records, pattern, strict=True) if not held}
            )
            if not part.geometry.is_line:
                rows = which.ravel() == number
                track = correlation_track(part, firsts[rows], length, _SAMPLES_PER_PERIOD)
                power[rows] = track.amplitude**2 * track.coherence.clip(1 / pattern.sum())
                coherent[rows] = track.coherence >= chance_coherence(int(pattern.sum()), time_bandwidth)
                if sound_only:
                    coherent[rows] &= np.hypot(*track.slowness.T) > 1 / ACOUSTIC_KM_S[1]
    steady = trailing_mean(power, _BACKGROUND_WINDOWS * _STEPS_PER_WINDOW, _STEPS_PER_WINDOW)
    background = delayed(steady, _STEPS_PER_WINDOW)
    on = coherent & (power > _RISE * background)
    return [gather.time_at(int(firsts[index])) for index in first_of_bursts(on, _STEPS_PER_WINDOW)]


def beam_onset(records: Sequence[Record], analysis: Analysis, start: datetime, end: datetime) -> Onset:
    """When the analysed wave begins, between two times, at the centre of all the records' elements."""
    elements, _ = gathering.choose_elements(records, start, end)
    sound = set(analysis.streams) - {fault.stream for fault in analysis.dropped}
    rows = [row for row, record in enumerate(elements) if record.stream in sound]
    band_hz, velocity_km_s = analysis.settings.band_hz, analysis.settings.surface_velocity_km_s
    assert band_hz
    causal = gathering.build_gather(
        [elements[row] for row in rows], start - TAIL / 2, end + TAIL / 2, band_hz, velocity_km_s, causal=True
    )
    slowness = vector(analysis.best.backazimuth, analysis.best.slowness_s_deg)
    onset = refine_onset(beam(causal, slowness), start, end)
    late_s = gathering.geometry_of(elements).delays_s(slowness, velocity_km_s)[rows].mean()
    return replace(onset, time=onset.time - timedelta(seconds=float(late_s)))


def _pick(elements: Sequence[Record], time: datetime, settings: Settings, blank: Pick) -> Pick | None:
    """The direction of the wave that triggered, and its onset on the beam; ``None`` if it was false."""
    window = timedelta(seconds=settings.window_s or 0.0)
    first, last = time - window / 2, time + 3 * window / 2
    near = [record.cut(first - TAIL / 2, last + TAIL / 2) for record in elements]
    whole = [record for record in near if record.covers(first, last)]
    if len(whole) < MIN_ELEMENTS or gathering.geometry_of(whole).is_line:
        return None
    analysis = analyse(whole, first, last, settings)
    if not analysis.best.coherent:
        return None
    onset = beam_onset(near, analysis, time - 3 * window / 2, time + 5 * window / 4)
    timed = replace(blank, time=onset.time, uncertainty_s=onset.uncertainty_s, onset=onset.sharpness)
    return replace(analysis.best.applied_to(timed), phase=analysis.best.phase)
