"""A network under which an earthquake happens every minute.

The ground's motion is a function of the clock alone, so two replays that overlap record the same.
"""

from datetime import datetime, timedelta
from functools import lru_cache

import numpy as np
import obspy

from locator.geodesy import Floats, destination
from locator.model import Origin
from locator.synthetic.network import Network, spiral
from locator.synthetic.records import Shaking, network_records
from locator.synthetic.sources import Quake
from locator.times import from_seconds, to_seconds

CODE = "SR"
CENTRE = (42.5, -113.5)
RATE_HZ = 40
NETWORK = Network(
    code=CODE,
    description="The synthetic network of seisloci replay",
    stations=tuple(spiral(CENTRE, 7, 0.2, "R", CODE)),
    rate_hz=RATE_HZ,
)
# The end of every minute is this quiet, which lets a detector learn the noise.
QUIET = timedelta(seconds=20)
_SHAKING = Shaking(p_hz=6.0, s_hz=4.0, p_decay_s=1.5, s_decay_s=1.5, noise_nm_s=40.0)


def quake(minute: int) -> Quake:
    """The earthquake of this minute since 1970."""
    random = np.random.default_rng(minute)
    latitude, longitude = destination(*CENTRE, random.uniform(0, 0.3), random.uniform(0, 360))
    origin = Origin(
        time=from_seconds(60 * minute + random.uniform(5, 15)),
        latitude=float(latitude),
        longitude=float(longitude),
        depth_km=random.uniform(4, 14),
    )
    return Quake(origin, random.uniform(2.2, 3.6))


def traces(start: datetime, end: datetime) -> list[obspy.Trace]:
    """Every channel from ``start`` until just before ``end``."""
    first, last = (int(np.ceil(round(to_seconds(time) * RATE_HZ, 3))) for time in (start, end))
    per_minute = 60 * RATE_HZ
    minutes = range(first // per_minute, last // per_minute + 1)
    cut = slice(first - minutes[0] * per_minute, last - minutes[0] * per_minute)
    header = {
        "network": CODE,
        "sampling_rate": RATE_HZ,
        "starttime": obspy.UTCDateTime(ns=first * 10**9 // RATE_HZ),
    }
    return [
        obspy.Trace(
            np.concatenate([_minute(minute)[code, channel] for minute in minutes])[cut]
            .round()
            .astype(np.int32),
            header | {"station": code, "channel": channel},
        )
        for code, channel in _minute(minutes[0])
    ]


@lru_cache(maxsize=4)
def _minute(minute: int) -> dict[tuple[str, str], Floats]:
    """A minute of each channel. Its earthquake has died away before the minute ends."""
    start, random = from_seconds(60 * minute), np.random.default_rng([minute, 1])
    records = network_records(NETWORK, quake(minute), start, 60, _SHAKING, random)
    return {(record.station, record.channel): record.samples for record in records}
