"""A local network over a fault, in a crust that differs from the model which the network uses."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

import numpy as np

from locator.geodesy import KM_PER_DEG, destination, distance_azimuth
from locator.model import Event, LayeredModel, Origin, Pick, Station
from locator.synthetic.records import record_at
from locator.synthetic.signals import band_noise
from locator.traveltime import load_model, predict
from locator.waveforms.record import Record

CENTRE = (36.0, -120.5)
START = datetime(2021, 3, 1, tzinfo=UTC)
USED_MODEL = LayeredModel(
    name="crust",
    tops_km=(0, 3, 8, 15, 30),
    vp_km_s=(5.0, 5.6, 6.0, 6.4, 8.0),
    vs_km_s=(2.9, 3.24, 3.47, 3.7, 4.6),
)
TRUE_MODEL = LayeredModel(
    name="true",
    tops_km=(0, 3, 8, 15, 30),
    vp_km_s=(4.6, 5.4, 6.2, 6.5, 8.0),
    vs_km_s=(2.6, 3.1, 3.55, 3.75, 4.6),
)
RATE_HZ = 100.0
_STRIKE = 140.0
_S_FACTOR = 1.75
_INTERVAL = timedelta(minutes=10)
_RECORD_S = 30.0


@dataclass(frozen=True, kw_only=True)
class FaultNetwork:
    """Each event has its true origin. Delays are by station, for P; S is later still."""

    stations: list[Station]
    events: list[Event]
    delays_s: dict[str, float]
    model: LayeredModel


def fault_network(
    count: int,
    *,
    stations: int = 16,
    read_by: int = 12,
    length_km: float = 8.0,
    depths_km: tuple[float, float] = (4.0, 10.0),
    radius_km: float = 35.0,
    delay_s: float = 0.15,
    pick_s: float = 0.02,
    model: LayeredModel = TRUE_MODEL,
    seed: int = 0,
) -> FaultNetwork:
    """``count`` events on a vertical plane, each with P and S at its nearest stations."""
    random = np.random.default_rng(seed)
    turns = np.arange(stations)
    places = destination(*CENTRE, radius_km / KM_PER_DEG * np.sqrt((turns + 0.3) / stations), 137.5 * turns)
    sites = [
        Station(
            network="SY",
            code=f"F{at:02d}",
            latitude=round(lat, 4),
            longitude=round(lon, 4),
            elevation_m=50.0 * (at % 7),
        )
        for at, (lat, lon) in enumerate(np.transpose(places).tolist())
    ]
    delays_s = dict(
        zip((site.code for site in sites), random.normal(0, delay_s, stations).tolist(), strict=True)
    )
    along_km, earth, events = random.uniform(-length_km / 2, length_km / 2, count), load_model(model), []
    sources = np.transpose(destination(*CENTRE, along_km / KM_PER_DEG, _STRIKE)).tolist()
    for number, (latitude, longitude) in enumerate(sources):
        origin = Origin(
            time=START + number * _INTERVAL,
            latitude=latitude,
            longitude=longitude,
            depth_km=random.uniform(*depths_km),
        )
        nearest = [
            sites[at] for at in np.argsort(distance_azimuth(latitude, longitude, *places)[0])[:read_by]
        ]
        times_s = predict(earth, None, origin, nearest, ("P", "S")).travel_time_s
        errors_s = pick_s * random.standard_t(5, times_s.shape)
        times_s += (errors_s + [[delays_s[site.code]] for site in nearest]) * (1, _S_FACTOR)
        picks = tuple(
            Pick(
                network=site.network,
                station=site.code,
                phase=phase,
                time=origin.time + timedelta(seconds=time_s),
            )
            for site, row in zip(nearest, times_s.tolist(), strict=True)
            for phase, time_s in zip("PS", row, strict=True)
        )
        events.append(Event(id=str(number + 1), picks=picks, origins=(origin,)))
    return FaultNetwork(stations=sites, events=events, delays_s=delays_s, model=model)


def repeating_records(network: FaultNetwork, noise: float = 0.1, seed: int = 0) -> list[Record]:
    """Vertical records in which each station sees every event's P and S with the same shape, on time."""
    random, count = np.random.default_rng(seed), round(_RECORD_S * RATE_HZ)
    times_s, hertz = np.arange(count) / RATE_HZ, np.fft.rfftfreq(count, 1 / RATE_HZ)
    envelope = -np.expm1(-times_s / 0.05) * np.exp(-times_s / 0.7)
    shapes = {
        site.code: [np.fft.rfft(envelope * band_noise(random, count, RATE_HZ, (2.0, 15.0))) for _ in "PS"]
        for site in network.stations
    }
    records = []
    for event in network.events:
        origin, codes = event.origins[0], {pick.station for pick in event.picks}
        sites = [site for site in network.stations if site.code in codes]
        arrivals_s = predict(network.model, None, origin, sites, ("P", "S")).travel_time_s
        for site, row in zip(sites, arrivals_s, strict=True):
            lead_s = random.uniform(4, 5)
            onsets_s = lead_s + row + network.delays_s[site.code] * np.array([1, _S_FACTOR])
            spectrum = sum(
                shape * np.exp(-2j * np.pi * hertz * onset_s)
                for shape, onset_s in zip(shapes[site.code], onsets_s, strict=True)
            )
            wave = np.fft.irfft(spectrum, count)
            samples = 1000 * (wave / np.abs(wave).max() + noise * random.normal(size=count))
            records.append(record_at(site, "HHZ", origin.time - timedelta(seconds=lead_s), RATE_HZ, samples))
    return records
