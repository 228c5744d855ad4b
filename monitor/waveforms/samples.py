"""One station's samples for the picker, which filters and draws them itself, and amplitudes read by hand."""

import base64
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import Any

import numpy as np

from locator.arrays.gather import central_element
from locator.channel_codes import is_seismometer
from locator.errors import InputError, SeislociError
from locator.formats.values import WOOD_ANDERSON_GAIN
from locator.waveforms import Record, displacement, find_faults, resample
from locator.waveforms.amplitudes import MARGIN, read_amplitude, seen_by
from locator.waveforms.components import instruments, rotate
from monitor.stations import queries as station_queries
from monitor.waveforms import queries

MAX_SAMPLES = 200_000

# Ground motion is given down to so many cycles in the window, within these corners.
_CYCLES = 10
_LOW_CORNERS_HZ = (0.01, 0.3)
_AMPLITUDE_FIELDS = ("location", "channel", "phase", "time", "amplitude_nm", "period_s", "amplitude_scale")


@dataclass(frozen=True, slots=True, kw_only=True)
class Window:
    network: str = ""
    station: str
    start: datetime
    end: datetime


def samples(
    window: Window,
    *,
    instrument: str = "",
    motion: str = "counts",
    rotation: str = "",
    backazimuth: float | None = None,
) -> dict[str, Any]:
    """Of one of the station's instruments: by default the fastest that is no accelerometer."""
    low_hz = float(np.clip(_CYCLES / (window.end - window.start).total_seconds(), *_LOW_CORNERS_HZ))
    groups = _instruments(window, timedelta(seconds=0 if motion == "counts" else 1.5 / low_hz))
    group = groups.get(instrument) or next(iter(groups.values()), [])
    chosen = group[0].stream[:-1] if group else ""
    notes = [str(fault) for record in group for fault in find_faults(record, window.start, window.end)]
    if rotation and len(group) > 1:
        try:
            group = rotate(group, backazimuth if rotation == "ZRT" else None)
        except InputError as error:
            notes.append(f"not rotated: {error}")
    channels = []
    for record in group:
        try:
            record, unit = _as_motion(record, motion, low_hz)
        except SeislociError as error:
            unit = "counts"
            notes.append(f"{record.stream} is shown in counts, since {error}")
        channels.append(_channel(record.cut(window.start, window.end), unit))
    return {"instruments": list(groups), "instrument": chosen, "channels": channels, "notes": notes}


def amplitude(window: Window, stream: str, scale: str) -> dict[str, Any]:
    """The fields of a pick for the greatest swing in the window, on the scale's own seismograph."""
    records = (each for group in _instruments(window, MARGIN).values() for each in group)
    if (record := next((each for each in records if each.stream == stream), None)) is None:
        raise InputError(f"{stream} is no channel as recorded at that time; amplitudes are read on those")
    try:
        pick = read_amplitude(record, scale, window.start, window.end)
    except SeislociError as error:
        raise InputError(f"{stream} gives no {scale} amplitude there, since {error}") from error
    return {name: getattr(pick, name) for name in _AMPLITUDE_FIELDS}


def _instruments(window: Window, margin: timedelta) -> dict[str, list[Record]]:
    """An array answers with its central element."""
    code = (window.network.upper(), window.station.upper())
    arrays = (
        queries.array_site(each) for each in queries.arrays().filter(station__code__iexact=window.station)
    )
    site = next((each for each in arrays if each.has(*code)), queries.Site(*code))
    records, _ = queries.every_record(site, window.start - margin, window.end + margin)
    if site.elements and (placed := [record for record in records if record.sensor]):
        centre = station_queries.inventory([site.station]).get(site.station, window.start, site.network)
        records = central_element(placed, centre) if centre else records
    groups = sorted(instruments(records), key=lambda group: not is_seismometer(group[0].channel))
    return {group[0].stream[:-1]: sorted(group, key=_order) for group in groups}


def _order(record: Record) -> tuple[bool, bool, str]:
    return not record.is_vertical, not record.channel.endswith("N"), record.channel


def _as_motion(record: Record, motion: str, low_hz: float) -> tuple[Record, str]:
    if motion == "counts":
        return record, "counts"
    if motion == "wood-anderson":
        seen = seen_by("ML", record)
        return seen.with_samples(seen.samples * (WOOD_ANDERSON_GAIN * 1e-6)), "mm"
    if motion == "velocity":
        return displacement(record, low_hz, np.inf, _derivative), "nm/s"
    return displacement(record, low_hz, np.inf), "nm"


def _derivative(frequencies_hz: np.ndarray) -> np.ndarray:
    return np.asarray(2j * np.pi * frequencies_hz)


def _channel(record: Record, unit: str) -> dict[str, Any]:
    """Samples are little-endian 32-bit floats in base 64, less their median. A gap is NaN."""
    if (count := len(record.samples)) > MAX_SAMPLES:
        rate_hz = record.rate_hz * MAX_SAMPLES / count
        record = replace(
            record, rate_hz=rate_hz, samples=resample(record, record.start, rate_hz, MAX_SAMPLES)
        )
    held = record.samples[np.isfinite(record.samples)]
    centred = record.samples - (np.median(held) if len(held) else 0.0)
    return {
        "stream": record.stream,
        "start_ms": record.start.timestamp() * 1000,
        "rate_hz": record.rate_hz,
        "unit": unit,
        "upside_down": record.points_down,
        "samples": base64.b64encode(centred.astype("<f4").tobytes()).decode(),
    }
