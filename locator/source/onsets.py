"""Choosing one vertical record per station, and finding its P onset."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np

from locator.channel_codes import is_accelerometer
from locator.geodesy import Floats, distance_azimuth, distance_km
from locator.inventory import is_at
from locator.model import MAX_DEPTH_KM, Origin, Pick, Station
from locator.traveltime import canonical_phase, load_model
from locator.traveltime.loader import ModelChoice
from locator.traveltime.phases import FIRST_P
from locator.waveforms import Record, band_pass, is_clipped, is_dead
from locator.waveforms.onsets import delayed, refine_onset, sta_lta

# P is sought this far either side of its predicted times: origins and old clocks are that rough.
MARGIN_S = 15.0
# Slower channels do not hold the short-period band.
MIN_RATE_HZ = 4.0
MIN_NOISE_S = 4.0

_ONSET_BAND_HZ = (0.7, 3.0)
_SHORT_S, _LONG_S = 1.5, 30.0
# Gaussian noise in this band reaches five times its mean power over 1.5 s about once in 100,000 tries.
_MIN_POWER_RATIO = 5.0
# An earlier, weaker arrival is P if its ratio is at least this share of the highest.
_FIRST_ARRIVAL_SHARE = 0.3


class UnusableRecordError(Exception):
    """Why a station's record cannot be measured. The methods report it beside the station."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Site:
    """A station's vertical record as seen from the source. ``picked`` is an analyst's P, if any."""

    record: Record
    station: Station
    distance_deg: float
    azimuth: float
    picked: datetime | None

    def apart_km(self, other: "Site") -> float:
        return distance_km(self.station, other.station)


def vertical_sites(records: Iterable[Record], origin: Origin, picks: Sequence[Pick] = ()) -> list[Site]:
    """One site per station, nearest first. Records with no sensor or no vertical motion are passed over.

    Of several channels the one taken is alive and quick enough, then has a response, then does not clip.
    """
    by_station: dict[tuple[str, str], list[tuple[Record, Station]]] = defaultdict(list)
    for record in records:
        if record.sensor and record.is_vertical:
            by_station[record.network, record.station].append((record, record.sensor.station))
    sites = []
    for channels in by_station.values():
        record, station = max(channels, key=lambda channel: _merit(channel[0]))
        distance_deg, azimuth, _ = distance_azimuth(
            origin.latitude, origin.longitude, station.latitude, station.longitude
        )
        sites.append(
            Site(
                record=record,
                station=station,
                distance_deg=float(distance_deg),
                azimuth=float(azimuth),
                picked=_picked_onset(record, picks),
            )
        )
    return sorted(sites, key=lambda site: (site.distance_deg, site.record.stream))


def p_onset(site: Site, origin: Origin, model: ModelChoice) -> datetime:
    """The station's P pick, or else the first clear arrival at a time that some depth would give P."""
    record = site.record
    if record.rate_hz < MIN_RATE_HZ:
        raise UnusableRecordError(f"{record.rate_hz:g} samples a second are too few")
    if is_dead(record):
        raise UnusableRecordError("the channel is dead")
    if site.picked:
        return site.picked
    depths_km = np.linspace(0.0, MAX_DEPTH_KM, 15) if origin.depth_km is None else [max(origin.depth_km, 0.0)]
    times_s = load_model(model).travel_time("P", site.distance_deg, np.asarray(depths_km))
    if np.isnan(times_s).all():
        raise UnusableRecordError(f"there is no direct P at {site.distance_deg:.0f}°")
    first, last = (
        origin.time + timedelta(seconds=float(time_s))
        for time_s in (np.nanmin(times_s) - MARGIN_S, np.nanmax(times_s) + MARGIN_S)
    )
    part = record.cut(first - timedelta(seconds=_LONG_S), last + timedelta(seconds=2 * _SHORT_S))
    if np.isfinite(part.samples).sum() < (MIN_NOISE_S + 2 * _SHORT_S) * part.rate_hz:
        raise UnusableRecordError("there are no data at the time of P")
    filtered = band_pass(part, *_ONSET_BAND_HZ, causal=True, order=2)
    ratio = power_ratio(filtered.samples, part.rate_hz)
    ratio[: max(part.index_at(first), 0)] = 0.0
    if ratio.max() < _MIN_POWER_RATIO:
        raise UnusableRecordError("no P stands above the noise")
    trigger = int(np.argmax(ratio >= max(_MIN_POWER_RATIO, _FIRST_ARRIVAL_SHARE * ratio.max())))
    start, end = trigger - MIN_NOISE_S * part.rate_hz, trigger + 1.5 * _SHORT_S * part.rate_hz
    return refine_onset(filtered, part.time_at(round(start)), part.time_at(round(end))).time


def power_ratio(samples: Floats, rate_hz: float) -> Floats:
    """Mean power just after each sample over that before it; 0 where either is too short to tell."""
    short, long, min_long = (round(seconds * rate_hz) for seconds in (_SHORT_S, _LONG_S, MIN_NOISE_S))
    signal, noise = (delayed(mean, 1 - short) for mean in sta_lta(samples**2, short, long, min_long))
    signal = np.nan_to_num(signal)
    # The floor keeps the ratio finite on a synthetic record that has no noise at all.
    noise += 1e-6 * signal.max()
    return np.divide(signal, noise, out=np.zeros(len(samples)), where=noise > 0)


def unbroken(record: Record, time: datetime, before_s: float, after_s: float) -> Record:
    """The stretch without gaps around a time, reaching at most so far either side."""
    part = record.cut(time - timedelta(seconds=before_s), time + timedelta(seconds=after_s))
    index, gaps = part.index_at(time), np.flatnonzero(np.isnan(part.samples))
    first = gaps[gaps <= index].max(initial=-1) + 1
    last = gaps[gaps >= index].min(initial=len(part.samples))
    return part.cut(part.time_at(first), part.time_at(last))


def _merit(record: Record) -> tuple[bool, bool, bool, bool, float]:
    has_response = bool(record.sensor and record.sensor.response)
    usable = record.rate_hz >= MIN_RATE_HZ and not is_dead(record)
    return usable, has_response, not is_clipped(record), not is_accelerometer(record.channel), record.rate_hz


def _picked_onset(record: Record, picks: Sequence[Pick]) -> datetime | None:
    """A detector's pick is not trusted, since it may well lie on an echo."""
    times = [
        pick.time
        for pick in picks
        if pick.time
        and pick.use_time
        and not pick.automatic
        and is_at(pick, record.network, record.station)
        and canonical_phase(pick.phase) in FIRST_P
    ]
    return min(times, default=None)
