"""The choice of picker and instrument for a station or an array."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

from locator.channel_codes import is_accelerometer
from locator.errors import InputError
from locator.model import Pick
from locator.picking.array import ArrayPicker
from locator.picking.classic import ClassicPicker
from locator.picking.motion import EPOCH, components, without_outages
from locator.picking.phasenet import PhaseNetPicker
from locator.picking.phasenet.weights import FOLDER_VARIABLE, load_network
from locator.picking.protocol import Picker, within
from locator.picking.wide import WideRangePicker
from locator.profile import PickerSettings
from locator.times import Span
from locator.waveforms.components import instruments
from locator.waveforms.filters import runs
from locator.waveforms.record import Record

TILE = timedelta(minutes=30)


@dataclass(frozen=True, slots=True, kw_only=True)
class SitePicker:
    """A picker of all a site's records, whose picks carry the site's code.

    ``array`` gets them all, if it can pick them. Otherwise ``single`` gets the best instrument that has data
    at each time, so an array that is down to one or two elements is picked like a station.
    """

    network: str
    station: str
    single: Picker
    array: Picker | None = None

    @property
    def lead(self) -> timedelta:
        return max(picker.lead for picker in self._pickers)

    @property
    def tail(self) -> timedelta:
        return max(picker.tail for picker in self._pickers)

    @property
    def resolution(self) -> timedelta:
        return max(picker.resolution for picker in self._pickers)

    def can_pick(self, records: Sequence[Record], start: datetime, end: datetime) -> bool:
        as_array = self.array is not None and self.array.can_pick(records, start, end)
        return as_array or any(self.single.can_pick(group, start, end) for group in ranked(records))

    def pick(self, records: Sequence[Record], start: datetime, end: datetime) -> list[Pick]:
        if self.array and self.array.can_pick(records, start, end):
            picks = self.array.pick(records, start, end)
        else:
            picks = within(self._pick_instruments(records, start, end), start, end)
        return [replace(pick, network=self.network, station=self.station) for pick in picks]

    @property
    def _pickers(self) -> tuple[Picker, ...]:
        return (self.array, self.single) if self.array else (self.single,)

    def _pick_instruments(self, records: Sequence[Record], start: datetime, end: datetime) -> Iterator[Pick]:
        groups, left = ranked(records), [(start, end)]
        for group in groups:
            if left and self.single.can_pick(group, left[0][0], left[-1][1]):
                picks = self.single.pick(group, left[0][0], left[-1][1])
                yield from (pick for span in left for pick in within(picks, *span))
                if group is not groups[-1]:
                    leader = components(group, left[0][0], left[-1][1])[0]
                    left = [gap for span in left for gap in _gaps(leader, *span)]


def site_picker(
    network: str,
    station: str,
    settings: PickerSettings,
    *,
    spacing_km: float | None = None,
    is_array: bool = False,
    weights: Path | None = None,
) -> Picker | None:
    """The picker that these settings ask for at a site; ``None`` where they switch picking off.

    ``weights`` is the folder of PhaseNet's, if there is one.
    """
    if not settings.enabled:
        return None
    classic = ClassicPicker(settings, spacing_km)
    single: Picker = classic
    if weights and settings.method != "classic":
        single = WideRangePicker(PhaseNetPicker(load_network(weights), settings, spacing_km), classic)
    elif settings.method == "phasenet":
        raise InputError(
            "PhaseNet's weights are not installed. Run `seisloci phasenet install`, or name their folder in "
            + FOLDER_VARIABLE
        )
    return SitePicker(
        network=network,
        station=station,
        single=single,
        array=ArrayPicker(network, station) if is_array else None,
    )


def ranked(records: Sequence[Record]) -> list[list[Record]]:
    """The instruments, best first: seismometers before accelerometers, and then the fastest."""
    return sorted(
        instruments(records),
        key=lambda group: (
            is_accelerometer(group[0].channel),
            -round(group[0].rate_hz, 1),
            group[0].stream,
        ),
    )


def tiles(start: datetime, end: datetime) -> Iterator[Span]:
    """The half hours of the clock that a span touches.

    Whoever picks whole tiles hands the picker the same samples for the same picks, however the data came.
    """
    first = start - (start - EPOCH) % TILE
    while first < end:
        yield first, first + TILE
        first += TILE


def _gaps(record: Record, start: datetime, end: datetime) -> list[Span]:
    part = without_outages(record.cut(start, end))
    held = runs(~np.isnan(part.samples))
    edges = [start, *(part.time_at(index) for run in held for index in (run.start, run.stop)), end]
    spans = zip(edges[::2], edges[1::2], strict=True)
    return [(first, last) for first, last in spans if (last - first).total_seconds() * record.rate_hz > 1]
