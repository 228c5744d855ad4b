"""Synthetic Brune sources and the real events, for the tests and the benchmark."""

from datetime import UTC, datetime, timedelta

import numpy as np
from obspy.core.inventory import Response as ObspyResponse

from locator.formats import read_events, read_origins
from locator.geodesy import KM_PER_DEG, destination
from locator.model import LayeredModel, Origin, Station
from locator.waveforms import Record, Response, Sensor, read_records, read_sensors

TIME = datetime(2020, 1, 1, tzinfo=UTC)
VP, VS, DENSITY = 6000.0, 3500.0, 2717.0
UNIFORM = LayeredModel(name="uniform", tops_km=(0.0,), vp_km_s=(VP / 1000,), vs_km_s=(VS / 1000,))
GAIN = 6e8


def seismometer(period_s):
    pole = 2 * np.pi / period_s * (-0.707 + 0.707j)
    response = ObspyResponse.from_paz(
        [0j, 0j], [pole, pole.conjugate()], GAIN, 20.0, "M/S", "COUNTS", 20.0, normalization_factor=1.0
    )
    return Response(response), lambda s: GAIN * s**3 / (s - pole) / (s - pole.conjugate())


def corner_hz(mw, stress_drop_pa):
    return 0.3724 * VS * (16 / 7 * stress_drop_pa / 10 ** (1.5 * mw + 9.1)) ** (1 / 3)


def brune_event(mw, count=8, *, rate_hz=100.0, reach_km=40.0, stress_drop_pa=3e6, period_s=120.0, seed=1):
    """Three-component records of P and S from a point source in uniform rock, and the origin.

    Q is 500, and the noise is a thousandth of the farthest station's peak.
    """
    random, depth_km = np.random.default_rng(seed), reach_km / 5
    response, transfer = seismometer(period_s)
    lead_s = 30 / min(corner_hz(mw, stress_drop_pa), 3.0)
    size = round((2 * lead_s + reach_km) * rate_hz)
    frequencies_hz = np.fft.rfftfreq(size, 1 / rate_hz)
    s, records, noise = 2j * np.pi * frequencies_hz, [], None
    for index, distance_km in enumerate(np.linspace(reach_km, reach_km / 4, count)):
        latitude, longitude = destination(0.0, 0.0, distance_km / KM_PER_DEG, 137.5 * index)
        station = Station(
            code=f"S{index}", network="SY", latitude=float(latitude), longitude=float(longitude)
        )
        range_m, waves = 1000 * np.hypot(distance_km, depth_km), []
        for speed, radiation, corner_factor in ((VP, 0.52, 1.5), (VS, 0.63, 1.0)):
            level = 2 * radiation * 10 ** (1.5 * mw + 9.1) / (4 * np.pi * DENSITY * speed**3 * range_m)
            source = level / (1 + s / (2 * np.pi * corner_factor * corner_hz(mw, stress_drop_pa))) ** 2
            path = np.exp(-s * (lead_s + range_m / speed) - np.pi * frequencies_hz * range_m / speed / 500)
            anti_alias = np.cos(np.pi / 2 * np.clip(frequencies_hz / rate_hz * 10 - 4, 0, 1)) ** 2
            waves.append(np.fft.irfft(source * path * anti_alias * transfer(s), size) * rate_hz)
        noise = noise or np.abs(waves[1]).max() / 1000
        for channel, (p, shear) in {"HHZ": (0.96, 0.28), "HHN": (0.28, -0.576), "HHE": (0, 0.768)}.items():
            records.append(
                Record(
                    station=station.code,
                    network="SY",
                    channel=channel,
                    start=TIME - timedelta(seconds=lead_s),
                    rate_hz=rate_hz,
                    samples=p * waves[0] + shear * waves[1] + random.normal(0, noise, size),
                    sensor=Sensor(station=station, response=response),
                )
            )
    return records, Origin(time=TIME, latitude=0.0, longitude=0.0, depth_km=depth_km)


def real_events(data, name):
    """Each event's name, origin, picks and records."""
    folder = data / "records" / name
    sensors = read_sensors(folder / "stations.xml")
    picks = {e.id: e.picks for e in read_events(folder / "picks.csv")} if name == "corinth" else {}
    for event, origin in read_origins(folder / "truth.csv").items():
        span = origin.time - timedelta(minutes=5), origin.time + timedelta(minutes=10)
        records, _ = sensors.attach(read_records(folder / "waveforms.mseed", *span))
        yield event, origin, picks.get(event, ()), records
