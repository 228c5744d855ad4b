"""Picks from PhaseNet's probabilities through time."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta

import numpy as np
from scipy import ndimage

from locator.geodesy import Floats
from locator.model import Pick
from locator.pick_methods import PHASENET
from locator.picking.motion import Motion, Reading, components
from locator.picking.phasenet.checkpoint import Tensor
from locator.picking.phasenet.network import RATE_HZ, TRAINED_SAMPLES, Network
from locator.picking.power import Power, band_edges
from locator.picking.protocol import within
from locator.picking.scale import pace
from locator.picking.timing import best_onset, first_motion, telling_part
from locator.profile import PickerSettings
from locator.waveforms.filters import band_pass
from locator.waveforms.record import Record

# A slower channel holds too little of the band that the network knows.
MIN_RATE_HZ = 15.0
# The network sees 18 s to either side, the scaling 10 s more, and the filter's memory is shorter than the
# rest.
LEAD = timedelta(seconds=60)
TAIL = timedelta(seconds=35)

# Lengths are in samples at the network's rate. A window that is longer than those of the training by a
# multiple of 256 is padded and cropped like them, and wastes less on its overlap.
_WINDOW = TRAINED_SAMPLES + 24 * 256
_HOP = 8192
_FADE = np.sin(np.pi / 2 * (np.arange(_WINDOW - _HOP) + 0.5) / (_WINDOW - _HOP)) ** 2
_BLEND = np.concatenate([_FADE, np.ones(2 * _HOP - _WINDOW), _FADE[::-1]]).astype(np.float32)
_SCALE_BLOCK, _SCALE_BLOCKS = 128, 15
_HIGH_PASS_HZ = 0.3
_APART = 50
# A peak this near a gap or an end is the network's answer to the edge.
_CLEAR_BEFORE, _CLEAR_AFTER = 50, 30
# The network was taught peaks of this deviation, so only a width beyond it is doubt about the time.
_LABEL_DEVIATION, _LEAST_DEVIATION = 10.0, 3.0
_FIRST_MOTION_WITHIN = 15


@dataclass(frozen=True, slots=True)
class PhaseNetPicker:
    """Records of stations that are under 2 km apart are played to the network slowed down."""

    network: Network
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
        return timedelta(seconds=_APART / RATE_HZ / pace(self.spacing_km, np.inf))

    def can_pick(self, records: Sequence[Record], start: datetime, end: datetime) -> bool:
        alive = components(records, start, end)
        return bool(alive) and alive[0].rate_hz >= MIN_RATE_HZ

    def pick(self, records: Sequence[Record], start: datetime, end: datetime) -> list[Pick]:
        if not self.can_pick(records, start - LEAD, end + TAIL):
            return []
        speed = pace(self.spacing_km, components(records, start - LEAD, end + TAIL)[0].rate_hz)
        motion = Motion.of(records, start - LEAD, end + TAIL, speed * RATE_HZ)
        held = np.isfinite(np.fmax.reduce(motion.samples))
        picks = []
        for phase, curve in zip("PS", self.probabilities(motion), strict=True):
            high = curve >= self.settings.min_probability
            for index in np.flatnonzero(high & (curve == ndimage.maximum_filter1d(curve, 2 * _APART + 1))):
                near = held[max(index - _CLEAR_BEFORE, 0) : index + _CLEAR_AFTER]
                if near.sum() == _CLEAR_BEFORE + _CLEAR_AFTER:
                    picks.append(_pick(motion, phase, curve, int(index)))
        return within(picks, start, end)

    def probabilities(self, motion: Motion) -> Tensor:
        """Of P and of S at each sample. Windows are counted from the epoch, and fade into one another."""
        count = motion.samples.shape[1]
        before = _HOP + motion.first % _HOP
        scaled = _scaled(motion, before, -(-(before + count + _WINDOW) // _SCALE_BLOCK) * _SCALE_BLOCK)
        curves = np.zeros((2, len(scaled)), np.float32)
        for first in range(0, before + count, _HOP):
            window = scaled[first : first + _WINDOW]
            if window.any():
                curves[:, first : first + _WINDOW] += _BLEND * self.network.probabilities(window)
        return curves[:, before : before + count]


def _scaled(motion: Motion, before: int, length: int) -> Tensor:
    """East, north and up, each over its deviation in a sliding window, and zero where it is missing.

    The network was trained with the remaining components scaled up by as much as the missing ones take away.
    """
    rows = np.full((3, length), np.nan, np.float32)
    corner_hz = _HIGH_PASS_HZ * motion.rate_hz / RATE_HZ
    for index in range(len(motion.records)):
        passed = band_pass(motion.row(index), corner_hz, None, causal=True, order=2).samples
        rows[(2 - index - (not motion.has_vertical)) % 3, before : before + len(passed)] = passed
    blocks = rows.reshape(3, -1, _SCALE_BLOCK)
    there = ~np.isnan(blocks)
    blocks[~there] = 0
    sums, counts = (
        ndimage.correlate1d(values, np.ones(_SCALE_BLOCKS), mode="constant")
        for values in (np.einsum("ijk,ijk->ij", blocks, blocks, dtype=float), there.sum(axis=2, dtype=float))
    )
    gains = np.sqrt(counts / np.where(sums > 0, sums, np.inf)) * 3 / np.maximum((counts > 0).sum(axis=0), 1)
    # A gain that jumped from block to block would look like an onset. Each runs on from the block before.
    earlier = np.roll(gains, 1, axis=1)
    ramp = np.linspace(0, 1, _SCALE_BLOCK, dtype=np.float32)
    blocks *= earlier.astype(np.float32)[..., None] + (gains - earlier).astype(np.float32)[..., None] * ramp
    return np.ascontiguousarray(rows.T)


def _pick(motion: Motion, phase: str, curve: Floats | Tensor, index: int) -> Pick:
    low = curve[max(index - 2 * _APART, 0) : index + 2 * _APART] < curve[index] / 2
    middle = min(index, 2 * _APART)
    width = sum(int(side.argmax()) if side.any() else len(side) for side in (low[middle::-1], low[middle:]))
    excess = max((width / 2.355) ** 2 - _LABEL_DEVIATION**2, 0)
    deviation = math.sqrt(excess + _LEAST_DEVIATION**2) / math.sqrt(curve[index])
    polarity = _polarity(motion, index) if phase == "P" and motion.has_vertical else ""
    reading = Reading(float(curve[index]), deviation / motion.rate_hz, polarity)
    return motion.pick(index, phase, PHASENET, reading)


def _polarity(motion: Motion, index: int) -> str:
    """The network's time may be a swing off, so the first motion is read at the vertical's own onset."""
    first, speed = max(index - 400, 0), motion.rate_hz / RATE_HZ
    near = replace(
        motion, records=motion.records[:1], samples=motion.samples[:1, first : index + 50], first=0
    )
    power = Power.of(near, band_edges(min(motion.rate_hz, motion.records[0].rate_hz), speed), speed)
    index -= first
    rows, band = telling_part(power, "P", power.block_at(index), power.blocks(2), power.blocks(0.4))
    onset, uncertainty_s = best_onset(near, rows, band, index - 4 * _FIRST_MOTION_WITHIN, index + 30)
    if abs(onset - index) > _FIRST_MOTION_WITHIN:
        return "undecidable"
    return first_motion(near, onset, uncertainty_s, band)
