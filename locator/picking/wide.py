"""PhaseNet for local events, and beside it the classical picker for the distant ones that it never learnt."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

from locator.model import Pick
from locator.picking.classic import ClassicPicker
from locator.picking.protocol import Picker, within
from locator.waveforms.record import Record

# A distant onset is slow enough for two pickers to differ by this much.
_SAME_ONSET = timedelta(seconds=2)


@dataclass(frozen=True, slots=True)
class WideRangePicker:
    """``classic`` adds the distant onsets that ``local`` missed, and takes the records that it cannot."""

    local: Picker
    classic: ClassicPicker

    @property
    def lead(self) -> timedelta:
        return max(self.local.lead + _SAME_ONSET, self.classic.lead)

    @property
    def tail(self) -> timedelta:
        return max(self.local.tail + _SAME_ONSET, self.classic.tail)

    @property
    def resolution(self) -> timedelta:
        return self.local.resolution

    def can_pick(self, records: Sequence[Record], start: datetime, end: datetime) -> bool:
        return self.local.can_pick(records, start, end) or self.classic.can_pick(records, start, end)

    def pick(self, records: Sequence[Record], start: datetime, end: datetime) -> list[Pick]:
        if not self.local.can_pick(records, start, end):
            return self.classic.pick(records, start, end)
        near = self.local.pick(records, start - _SAME_ONSET, end + _SAME_ONSET)
        times = [pick.time for pick in near if pick.time]
        far = [
            pick
            for pick in replace(self.classic, distant_only=True).pick(records, start, end)
            if pick.time and all(abs(pick.time - time) > _SAME_ONSET for time in times)
        ]
        return within(near + far, start, end)
