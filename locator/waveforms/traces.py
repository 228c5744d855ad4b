"""From ObsPy's traces, in any order and with any gaps or overlaps, to one record per stream."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import UTC, timedelta
from typing import Any

import numpy as np

from locator.waveforms.filters import resample
from locator.waveforms.record import Fault, Record

# Pieces further apart than this stay separate records, so that a gap never costs much memory.
MAX_GAP = timedelta(hours=1)
# Rates within this ratio, such as 40 and 39.99999, are one nominal rate.
SAME_RATE = 1e-3
# A piece that strays less than this from the first one's grid, in samples, is copied and not interpolated.
_ON_GRID = 0.05


def from_trace(trace: Any) -> Record:
    stats = trace.stats
    samples = np.ma.filled(trace.data.astype(float), np.nan)
    samples[np.isinf(samples)] = np.nan
    return Record(
        network=stats.network,
        station=stats.station,
        location=stats.location,
        channel=stats.channel,
        start=stats.starttime.datetime.replace(tzinfo=UTC),
        rate_hz=float(stats.sampling_rate),
        samples=samples,
    )


def to_trace(record: Record) -> Any:
    """An ObsPy trace; its data are masked where the record has gaps."""
    from obspy import Trace, UTCDateTime

    header = {name: getattr(record, name) for name in ("network", "station", "location", "channel")}
    gaps = np.isnan(record.samples)
    return Trace(
        np.ma.masked_array(record.samples, gaps) if gaps.any() else record.samples.copy(),
        {**header, "starttime": UTCDateTime(record.start), "sampling_rate": record.rate_hz},
    )


def is_waveform(trace: Any) -> bool:
    """False for empty traces and for the log text that digitisers write among their samples."""
    return len(trace.data) > 0 and trace.data.dtype.kind in "iuf" and 0 < trace.stats.sampling_rate < math.inf


def from_traces(traces: Iterable[Any]) -> list[Record]:
    """One record per stream, in order of stream and time; more only across gaps of over an hour."""
    return join_pieces(map(from_trace, filter(is_waveform, traces)))


def join_pieces(records: Iterable[Record]) -> list[Record]:
    pieces: dict[str, list[Record]] = defaultdict(list)
    for record in records:
        pieces[record.stream].append(record)
    return [_join(group) for stream in sorted(pieces) for group in _neighbours(pieces[stream])]


def _neighbours(pieces: list[Record]) -> Iterator[list[Record]]:
    first, *rest = sorted(pieces, key=lambda piece: piece.start)
    group, end = [first], first.end
    for piece in rest:
        if piece.start - end > MAX_GAP:
            yield group
            group = []
        group.append(piece)
        end = max(end, piece.end)
    yield group


def _join(pieces: list[Record]) -> Record:
    first = pieces[0]
    if len(pieces) == 1:
        return first
    rate_hz = max(pieces, key=lambda piece: piece.end - piece.start).rate_hz
    grid = replace(first, rate_hz=rate_hz)
    count = round((max(piece.end for piece in pieces) - first.start).total_seconds() * rate_hz)
    samples = np.full(count, np.nan)
    conflicts = 0
    for piece in pieces:
        position = (piece.start - first.start).total_seconds() * rate_hz
        index = round(position)
        drift = len(piece.samples) * abs(rate_hz / piece.rate_hz - 1)
        values = piece.samples
        if abs(position - index) + drift > _ON_GRID:
            length = round(len(values) * rate_hz / piece.rate_hz)
            values = resample(piece, grid.time_at(index), rate_hz, length)
            # Interpolation overshoots a clipped top, which would hide the clipping.
            values = values.clip(np.fmin.reduce(piece.samples), np.fmax.reduce(piece.samples))
        held = samples[index : index + len(values)]
        values = values[: len(held)]
        conflicts += int((np.abs(held - values) > 0).sum())
        np.copyto(held, values, where=np.isnan(held))
    faults = []
    if conflicts:
        reason = f"{conflicts / rate_hz:g} s overlap with different samples; the earlier piece is kept"
        faults.append(Fault(first.stream, "overlap", reason))
    if others := sorted({piece.rate_hz for piece in pieces if abs(piece.rate_hz / rate_hz - 1) > SAME_RATE}):
        listed = " and ".join(f"{rate:g}" for rate in others)
        faults.append(Fault(first.stream, "rate", f"pieces at {listed} Hz were resampled to {rate_hz:g} Hz"))
    return replace(grid, samples=samples, faults=tuple(faults))
