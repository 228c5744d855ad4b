"""The classical picker at one instrument."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta

import numpy as np

from locator.geodesy import Floats
from locator.model import Pick
from locator.pick_methods import CLASSIC
from locator.picking.classic.onsets import WINDOWS_S, find_candidates
from locator.picking.classic.phases import name_phases
from locator.picking.motion import Motion, components
from locator.picking.power import Power, band_edges
from locator.picking.protocol import within
from locator.picking.scale import pace
from locator.picking.timing import timed_pick
from locator.profile import PickerSettings
from locator.waveforms.record import Record

LEAD = timedelta(seconds=150)
TAIL = timedelta(seconds=120)


@dataclass(frozen=True, slots=True)
class ClassicPicker:
    """What ``settings`` leave open suits stations ``spacing_km`` apart; ``None`` is a regional network."""

    settings: PickerSettings = field(default_factory=PickerSettings)
    spacing_km: float | None = None
    distant_only: bool = False

    @property
    def lead(self) -> timedelta:
        return LEAD

    @property
    def tail(self) -> timedelta:
        return TAIL

    @property
    def resolution(self) -> timedelta:
        return timedelta(seconds=0.5 / pace(self.spacing_km, np.inf))

    def can_pick(self, records: Sequence[Record], start: datetime, end: datetime) -> bool:
        """Whether a component is alive, and is sampled fast enough."""
        alive = components(records, start, end)
        return bool(alive) and len(self._edges_hz(alive[0].rate_hz)) > 0

    def pick(self, records: Sequence[Record], start: datetime, end: datetime) -> list[Pick]:
        if not self.can_pick(records, start - LEAD, end + TAIL):
            return []
        power = self.power(Motion.of(records, start - LEAD, end + TAIL))
        least = self.settings.ratio or 0
        candidates = [
            onset
            for onset in find_candidates(power, self._windows_s(power.pace))
            if not least or (onset.rise.after >= least * onset.rise.before).any()
        ]
        found = name_phases(power, candidates, distant_only=self.distant_only)
        likely = (named for named in found if named.probability >= self.settings.min_probability)
        return within((timed_pick(power, named, CLASSIC) for named in likely), start, end)

    def power(self, motion: Motion) -> Power:
        return Power.of(motion, self._edges_hz(motion.rate_hz), pace(self.spacing_km, motion.rate_hz))

    def _edges_hz(self, rate_hz: float) -> Floats:
        return band_edges(
            rate_hz, pace(self.spacing_km, rate_hz), self.settings.low_hz, self.settings.high_hz
        )

    def _windows_s(self, pace: float) -> Sequence[tuple[float, float]]:
        short_s, long_s = self.settings.short_s, self.settings.long_s
        if long_s:
            return [(pace * (short_s or long_s / 5), pace * long_s)]
        if short_s:
            return [(pace * short_s, pace * short_s * 5)]
        return WINDOWS_S[-1:] if self.distant_only else WINDOWS_S
