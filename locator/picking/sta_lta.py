"""Picks at one instrument: an STA/LTA trigger on its vertical, then the onset by Akaike's criterion."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta

import numpy as np

from locator.geodesy import Floats
from locator.model import Pick
from locator.picking.trigger import Trigger, trigger_for
from locator.profile import PickerSettings
from locator.waveforms.filters import USABLE_SHARE_OF_RATE, band_pass
from locator.waveforms.onsets import delayed, first_of_bursts, refine_onset, sta_lta, trailing_mean
from locator.waveforms.quality import is_dead
from locator.waveforms.record import Record

METHOD = "sta/lta"
LEAD = timedelta(seconds=180)
TAIL = timedelta(seconds=60)

# While a trigger is on, only a leap of the power by this factor in one short window is a new onset.
_LEAP_RATIO = 30.0
# An onset is sought from this many short windows before the trigger to one after it.
_SEARCH_WINDOWS = 4
# A wave must still be above the background a little later.
_SUSTAINED_RATIO = 1.5
_GLITCH_SHARE = 0.8
_MIN_CHANGING_SHARE = 0.2
# An S wave shakes the ground sideways.
_SIDEWAYS_RATIO = 2.0


@dataclass(frozen=True, slots=True)
class StaLtaPicker:
    """The horizontals, if there are any, tell S from P.

    What ``settings`` leave open suits stations ``spacing_km`` apart; ``None`` stands for a regional network.
    """

    settings: PickerSettings = field(default_factory=PickerSettings)
    spacing_km: float | None = None

    @property
    def lead(self) -> timedelta:
        return LEAD

    @property
    def tail(self) -> timedelta:
        return TAIL

    @property
    def resolution(self) -> timedelta:
        return timedelta(seconds=trigger_for(self.settings, self.spacing_km).hold_s / 2)

    def can_pick(self, records: Sequence[Record], start: datetime, end: datetime) -> bool:
        """Whether there is a live vertical that is sampled fast enough."""
        return self._vertical(records, start, end) is not None

    def pick(self, records: Sequence[Record], start: datetime, end: datetime) -> list[Pick]:
        vertical = self._vertical(records, start, end)
        return _detect(vertical, records, start, end, self._trigger(vertical)) if vertical else []

    def _trigger(self, record: Record) -> Trigger:
        return trigger_for(self.settings, self.spacing_km, record.rate_hz)

    def _vertical(self, records: Sequence[Record], start: datetime, end: datetime) -> Record | None:
        for record in records:
            fast_enough = self._trigger(record).band_hz[0] < USABLE_SHARE_OF_RATE * record.rate_hz
            if record.is_vertical and fast_enough and not is_dead(record, start, end):
                return record
        return None


def _detect(
    raw: Record, records: Sequence[Record], start: datetime, end: datetime, trigger: Trigger
) -> list[Pick]:
    vertical = band_pass(raw, *trigger.band_hz, causal=True, order=2)
    short, long = (max(2, round(seconds * raw.rate_hz)) for seconds in (trigger.short_s, trigger.long_s))
    power, background = sta_lta(vertical.samples**2, short, long, long // 3)
    # A flat stretch is an outage, and whatever follows it is no onset.
    changing = (np.diff(raw.samples, prepend=np.nan) != 0).astype(float)
    alive = delayed(trailing_mean(changing, long, long // 3), short) > _MIN_CHANGING_SHARE
    sustained = delayed(power, -3 * short // 2) > _SUSTAINED_RATIO * background
    on = alive & sustained & (power > trigger.ratio * background)
    triggers = first_of_bursts(on, round(trigger.hold_s * raw.rate_hz))
    leaps = first_of_bursts(on & (power > _LEAP_RATIO * delayed(power, short)), short)
    triggers = sorted(
        [*triggers, *(leap for leap in leaps if all(abs(leap - one) > short for one in triggers))]
    )
    picks = []
    for previous, index in zip([-np.inf, *triggers], triggers, strict=False):
        if not start <= raw.time_at(index) < end or _is_glitch(raw.samples[index - short : index + short]):
            continue
        first = int(max(index - _SEARCH_WINDOWS * short, previous + short))
        onset = refine_onset(vertical, vertical.time_at(first), vertical.time_at(index + short))
        follows = index - previous < trigger.s_within_s * raw.rate_hz
        is_s = follows and _is_sideways(vertical, records, onset.time, trigger)
        picks.append(
            Pick(
                station=raw.station,
                network=raw.network,
                location=raw.location,
                channel=raw.channel,
                phase="S" if is_s else "P",
                time=onset.time,
                uncertainty_s=onset.uncertainty_s,
                polarity="" if is_s else onset.polarity,
                onset=onset.sharpness,
                author=METHOD,
                method=METHOD,
                automatic=True,
            )
        )
    return picks


def _is_glitch(samples: Floats) -> bool:
    """A spike or a step has all its change in a sample or two, however long the filter rings after it."""
    changes = np.sort(np.nan_to_num(np.diff(samples)) ** 2)
    return bool(changes[-2:].sum() > _GLITCH_SHARE * changes.sum())


def _is_sideways(vertical: Record, records: Sequence[Record], time: datetime, trigger: Trigger) -> bool:
    end = time + timedelta(seconds=2 * trigger.short_s)
    powers = [
        np.mean(
            band_pass(record.cut(time - TAIL, end), *trigger.band_hz, causal=True, order=2)
            .cut(time, end)
            .samples
            ** 2
        )
        for record in records
        if not record.is_vertical and record.covers(time, end)
    ]
    return bool(powers) and bool(
        max(powers) > _SIDEWAYS_RATIO * np.mean(vertical.cut(time, end).samples ** 2)
    )
