"""The choice of picker and instrument for a station or an array."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

from locator.model import Pick
from locator.picking.array import ArrayPicker
from locator.picking.protocol import Picker
from locator.picking.sta_lta import StaLtaPicker
from locator.profile import PickerSettings
from locator.waveforms.components import instruments
from locator.waveforms.record import Record


@dataclass(frozen=True, slots=True, kw_only=True)
class SitePicker:
    """A picker of all a site's records, whose picks carry the site's code.

    ``array`` gets them all, if it can pick them. Otherwise ``single`` gets the fastest instrument that it
    can pick, so an array that is down to one or two elements is picked like a station.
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
        return self._choose(records, start, end) is not None

    def pick(self, records: Sequence[Record], start: datetime, end: datetime) -> list[Pick]:
        if (chosen := self._choose(records, start, end)) is None:
            return []
        picker, its_records = chosen
        picks = picker.pick(its_records, start, end)
        return [replace(pick, network=self.network, station=self.station) for pick in picks]

    @property
    def _pickers(self) -> tuple[Picker, ...]:
        return (self.array, self.single) if self.array else (self.single,)

    def _choose(
        self, records: Sequence[Record], start: datetime, end: datetime
    ) -> tuple[Picker, Sequence[Record]] | None:
        if self.array and self.array.can_pick(records, start, end):
            return self.array, records
        usable = (group for group in instruments(records) if self.single.can_pick(group, start, end))
        return next(((self.single, group) for group in usable), None)


def site_picker(
    network: str,
    station: str,
    settings: PickerSettings,
    *,
    spacing_km: float | None = None,
    is_array: bool = False,
) -> Picker | None:
    """The picker that these settings ask for at a site; ``None`` where they switch picking off."""
    if not settings.enabled:
        return None
    return SitePicker(
        network=network,
        station=station,
        single=StaLtaPicker(settings, spacing_km),
        array=ArrayPicker(network, station) if is_array else None,
    )
