"""What an analyst would read of a known source."""

from dataclasses import replace

import numpy as np

from locator.model import Origin, Pick, Station
from locator.synthetic.sources import Quake, arrival_time, ml_amplitude_nm
from locator.traveltime import EarthModel

AUTHOR = "simulation"
PICK_ERROR_S = {"P": 0.08, "S": 0.18}
MAGNITUDE_ERROR = 0.15
# A station whose amplitude is smaller reads nothing.
MIN_AMPLITUDE_NM = 4.0


def exact_pick(
    source: Origin,
    station: Station,
    phase: str,
    *,
    late_s: float = 0.0,
    digits: int = 6,
    model: str | EarthModel = "ak135",
) -> Pick:
    """A station, a phase and its :func:`arrival_time`, and nothing else."""
    time = arrival_time(source, station, phase, late_s=late_s, digits=digits, model=model)
    return Pick(network=station.network, station=station.code, phase=phase, time=time)


def noisy_picks(
    quake: Quake, station: Station, random: np.random.Generator, delay_s: float = 0.0, gain: float = 0.0
) -> list[Pick]:
    """P, and S with an amplitude for ML. The station is late by ``delay_s`` and reads ``gain`` too high."""
    seen = replace(quake, magnitude=quake.magnitude + gain + random.normal(0, MAGNITUDE_ERROR))
    amplitude_nm = ml_amplitude_nm(seen, station)
    if amplitude_nm < MIN_AMPLITUDE_NM:
        return []
    p, s = (
        replace(
            exact_pick(quake.origin, station, phase, late_s=delay_s + random.normal(0, error_s), digits=2),
            uncertainty_s=error_s,
            author=AUTHOR,
        )
        for phase, error_s in PICK_ERROR_S.items()
    )
    return [
        replace(p, channel="HHZ"),
        replace(s, channel="HHE", amplitude_nm=round(amplitude_nm, 1), amplitude_scale="ML"),
    ]
