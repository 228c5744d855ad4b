"""Playing stored waveforms and picks into the site, a few seconds at a time, as if they were live."""

import math
import time
from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Unpack, cast

import obspy
from django.utils import timezone

from locator.errors import InputError
from locator.formats import ReadOptions, detect, read_events
from locator.model import Pick
from locator.synthetic.scenes import endless
from locator.times import joined_spans
from locator.waveforms.files import Warn, read_traces
from monitor.events.services.ingest import store_loose_picks
from monitor.examples.services import install_network
from monitor.stations.services import import_file
from monitor.waveforms import archive

# Data is handed over this often by the wall's clock, and never in longer pieces than the second.
TICK_S = 2.0
MAX_STEP = timedelta(minutes=10)


@dataclass(frozen=True)
class Recording:
    """What there is to play. ``spans`` are the times that hold data, in order; the rest is skipped."""

    spans: Sequence[tuple[datetime, datetime]]
    traces: Callable[[datetime, datetime], list[obspy.Trace]]
    picks: Sequence[Pick] = ()

    @classmethod
    def synthetic(cls, duration: timedelta, speed: float) -> "Recording":
        """The demonstration, begun so far in the past that it ends in the present, after a whole minute."""
        install_network(endless.NETWORK)
        end = (timezone.now() + duration / speed).replace(second=0, microsecond=0)
        return cls([(end - duration - endless.QUIET, end)], endless.traces)

    @classmethod
    def from_files(
        cls, paths: Sequence[Path], ending: datetime | None, **options: Unpack[ReadOptions]
    ) -> "Recording":
        """Waveforms, and the picks of bulletins without their events, moved in time to any ``ending``.

        Station files are imported at once, after all the rest has been read.
        """
        traces: list[obspy.Trace] = []
        picks: list[Pick] = []
        station_files, warn = [], cast(Warn | None, options.get("warn"))
        for path in paths:
            kind = detect(path, **options).kind
            if kind == "waveforms":
                traces += [trace for trace in read_traces(path, warn=warn) if trace.stats.npts]
            elif kind == "events":
                picks += [pick for event in read_events(path, **options) for pick in event.picks if pick.time]
            elif kind == "stations":
                station_files.append(path)
            else:
                raise InputError("only waveforms, picks and stations can be replayed", str(path))
        if not (traces or picks):
            raise InputError("the files hold no waveforms and no picks to replay")
        for path in station_files:
            import_file(path, **options)
        if ending:
            shift = timedelta(seconds=(ending - _spans(traces, picks)[-1][1]) // timedelta(seconds=1))
            picks = [replace(pick, time=_time(pick) + shift) for pick in picks]
            for trace in traces:
                trace.stats.starttime += shift.total_seconds()
        return cls(
            _spans(traces, picks), lambda start, end: _cut(traces, start, end), sorted(picks, key=_time)
        )

    @property
    def duration(self) -> timedelta:
        return sum((end - start for start, end in self.spans), timedelta())

    def play(self, speed: float) -> Iterator[datetime]:
        """Store the data, ``speed`` times as fast as it was recorded; yields the time reached."""
        step, due = min(timedelta(seconds=TICK_S * speed), MAX_STEP), time.monotonic()
        for start, stop in self.spans:
            while start < stop:
                end = min(start + step, stop)
                due += (end - start).total_seconds() / speed
                time.sleep(max(due - time.monotonic(), 0))
                if traces := self.traces(start, end):
                    archive.store(traces)
                first, last = (bisect_left(self.picks, limit, key=_time) for limit in (start, end))
                store_loose_picks(self.picks[first:last])
                yield end
                start = end


def _time(pick: Pick) -> datetime:
    assert pick.time is not None
    return pick.time


def _spans(traces: Sequence[obspy.Trace], picks: Sequence[Pick]) -> list[tuple[datetime, datetime]]:
    second = timedelta(seconds=1)
    pieces = [(_time(pick), _time(pick)) for pick in picks]
    pieces += [
        tuple(at.datetime.replace(tzinfo=UTC) for at in (t.stats.starttime, t.stats.endtime)) for t in traces
    ]
    return joined_spans(((start, end + second) for start, end in pieces), MAX_STEP)


def _cut(traces: Sequence[obspy.Trace], start: datetime, end: datetime) -> list[obspy.Trace]:
    """The samples from ``start`` until just before ``end``, so that consecutive cuts share none."""
    pieces = []
    for trace in traces:
        stats = trace.stats
        first, last = (
            max(math.ceil((obspy.UTCDateTime(limit) - stats.starttime) * stats.sampling_rate), 0)
            for limit in (start, end)
        )
        if len(samples := trace.data[first:last]):
            header = {
                name: stats[name] for name in ("network", "station", "location", "channel", "sampling_rate")
            }
            pieces.append(obspy.Trace(samples, header | {"starttime": stats.starttime + first * stats.delta}))
    return pieces
