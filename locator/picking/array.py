"""The array detector as a picker."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta

from locator.arrays import Settings, detector
from locator.arrays.gather import choose_elements
from locator.arrays.geometry import MIN_ELEMENTS
from locator.model import Pick
from locator.picking.protocol import within
from locator.waveforms.record import Record

_RESOLUTION = timedelta(seconds=1.5)
# An onset lies within a window and a half of the trigger that found it.
_MARGIN = timedelta(seconds=45)


@dataclass(frozen=True, slots=True)
class ArrayPicker:
    """Picks with a direction, under the array's code, from the records of all its elements.

    Its band and windows follow the array's aperture, and not the spacing of the network.
    """

    network: str
    station: str
    settings: Settings = field(default_factory=Settings)

    @property
    def lead(self) -> timedelta:
        return detector.LEAD + _MARGIN

    @property
    def tail(self) -> timedelta:
        return detector.TAIL + _MARGIN

    @property
    def resolution(self) -> timedelta:
        return _RESOLUTION

    def can_pick(self, records: Sequence[Record], start: datetime, end: datetime) -> bool:
        return len(choose_elements(_placed(records), start, end)[0]) >= MIN_ELEMENTS

    def pick(self, records: Sequence[Record], start: datetime, end: datetime) -> list[Pick]:
        picks = detector.detect_waves(
            _placed(records),
            start - _MARGIN,
            end + _MARGIN,
            station=self.station,
            network=self.network,
            settings=self.settings,
        )
        return within(picks, start, end)


def _placed(records: Sequence[Record]) -> list[Record]:
    return [record for record in records if record.sensor]
