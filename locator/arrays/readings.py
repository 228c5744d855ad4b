"""All that an array's records of a located event give: its first P with a direction, and amplitudes."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime, timedelta

import numpy as np

from locator.arrays.analysis import analyse
from locator.arrays.detector import detect_waves
from locator.arrays.gather import choose_elements, common_rate_hz, geometry_of, require_elements
from locator.arrays.result import Analysis
from locator.arrays.settings import Settings
from locator.arrays.window_fits import MAX_SLOWNESS_S_KM, crossing_window_s
from locator.errors import InputError
from locator.model import Pick, Station
from locator.waveforms.amplitudes import Path, measure_amplitudes
from locator.waveforms.readings import StationReadings
from locator.waveforms.record import Fault, Record

# How far from its predicted time a P wave that nobody has picked is looked for.
_SEARCH = timedelta(seconds=15)
_AMPLITUDE_ELEMENTS = 3
_MAX_WINDOW_S = 60.0


def analyse_around(
    records: Sequence[Record],
    onset: datetime,
    settings: Settings | None = None,
    *,
    at: datetime | None = None,
    dropped: Sequence[Fault] = (),
) -> Analysis:
    """Analyse the wave that arrives at ``onset``, and not the next one.

    Where the usual windows show nothing, the time is widened to what sound needs to cross the array.
    """
    settings = settings or Settings()
    elements, unusable = choose_elements(records, onset - _SEARCH, onset + _SEARCH)
    require_elements(elements, [*dropped, *unusable], onset)
    aperture_km = geometry_of(elements).aperture_km
    window_s = settings.window_for(aperture_km, settings.band_for(aperture_km, common_rate_hz(elements))[0])
    slow_s = min(crossing_window_s(aperture_km, MAX_SLOWNESS_S_KM), _MAX_WINDOW_S)

    def within(seconds: float) -> Analysis:
        window = timedelta(seconds=seconds)
        return analyse(
            records, onset - window, onset + 3 * window, settings, onset=onset, at=at, dropped=dropped
        )

    usual = within(window_s)
    if usual.best.coherent or slow_s <= window_s or settings.window_s:
        return usual
    wider = within(slow_s)
    return wider if wider.best.coherent and wider.best.phase != "P" else usual


def read_array(records: Sequence[Record], path: Path, pick: Pick | None, array: Station) -> StationReadings:
    """Amplitudes are read at the sound element nearest the centre, and carry the array's code."""
    try:
        pick = pick or _nearest_detection(records, path.p_time, array)
        assert pick.time
        analysis = analyse_around(records, pick.time)
    except InputError as error:
        return StationReadings(notes=(f"{array.label}: no direction, since {error}",))
    notes = [str(fault) for fault in (*analysis.dropped, *analysis.notes) if fault.kind != "duplicate"]
    directed = analysis.best.applied_to(pick) if analysis.best.coherent else None
    if directed is None:
        notes.append(f"{array.label}: no direction, since no coherent wave crosses it at its pick")
    spoilt = {fault.stream for fault in analysis.dropped}
    order = np.argsort(np.hypot(*analysis.geometry.plan_km.T))
    central = [analysis.streams[row].split(".")[1] for row in order if analysis.streams[row] not in spoilt]
    amplitudes: list[Pick] = []
    reasons: list[str] = []
    for code in central[:_AMPLITUDE_ELEMENTS]:
        found, why_not = measure_amplitudes(
            [one for one in records if one.station == code], replace(path, p_time=pick.time)
        )
        scales = {one.amplitude_scale for one in amplitudes}
        amplitudes += [one for one in found if one.amplitude_scale not in scales]
        reasons = reasons or why_not
        if not why_not:
            reasons = []
            break
    # The slowness tells the DTV magnitude which branch arrived; the locator has it from the P pick.
    slowness_s_deg = directed.slowness_s_deg if directed else None
    return StationReadings(
        directed=directed,
        amplitudes=tuple(
            replace(
                one,
                station=array.code,
                network=array.network,
                slowness_s_deg=slowness_s_deg if one.amplitude_scale == "mb_DTV" else None,
                use_slowness=False,
            )
            for one in amplitudes
        ),
        notes=(*notes, *reasons),
    )


def _nearest_detection(records: Sequence[Record], time: datetime, array: Station) -> Pick:
    require_elements(*choose_elements(records, time - _SEARCH, time + _SEARCH), time)
    found = detect_waves(records, time - _SEARCH, time + _SEARCH, station=array.code, network=array.network)
    if not (onsets := [pick for pick in found if pick.phase == "P"]):
        raise InputError(f"no P wave stands out within {_SEARCH.seconds} s of the predicted time")
    return min(onsets, key=lambda pick: abs((pick.time or time) - time))
