"""Networks from 100 m wide to global, over an Earth that their model does not know."""

from typing import NamedTuple

import numpy as np
import shapely

from locator.geodesy import KM_PER_DEG, destination, distance_km
from locator.inventory import Inventory
from locator.location import Options, locate
from locator.location.priors import DEPTH_EDGES_KM, DEPTH_SHARES
from locator.model import LayeredModel, Origin, Station
from locator.synthetic.rough_earth import Roughness, rough_picks
from locator.traveltime import load_model
from tests.locator.location.scenes import ORIGIN_TIME

ROCK = LayeredModel(name="rock", tops_km=(0,), vp_km_s=(5.5,), vs_km_s=(3.2,))
CRUST = LayeredModel(
    name="crust", tops_km=(0, 2, 12, 30), vp_km_s=(4.6, 5.8, 6.4, 8.0), vs_km_s=(2.6, 3.35, 3.7, 4.55)
)


class Scale(NamedTuple):
    radius_km: float
    model: object
    elevations_m: tuple[float, float]
    depths_km: tuple[float, float] | None
    phases: tuple[str, ...]
    roughness: Roughness


def rough(share, radius_km, fading_km, station_s, pick_s):
    wavelengths_km = min(radius_km, 400), min(6 * radius_km, 6000)
    return Roughness(
        share=share, wavelengths_km=wavelengths_km, fading_km=fading_km, station_s=station_s, pick_s=pick_s
    )


SCALES = {
    "100 m": Scale(0.05, ROCK, (-830, -770), (0.77, 0.83), ("P", "S"), rough(0.1, 0.05, 30, 1e-4, 1e-4)),
    "3 km": Scale(1.5, ROCK, (1500, 2300), (-1.4, 0.5), ("P", "S"), rough(0.08, 1.5, 30, 0.005, 0.005)),
    "40 km": Scale(20, CRUST, (0, 800), (1, 15), ("P", "S"), rough(0.07, 20, 30, 0.05, 0.03)),
    "600 km": Scale(300, "ak135", (0, 1500), (1, 30), ("P", "S"), rough(0.03, 300, 30, 0.4, 0.2)),
    "the globe": Scale(9500, "ak135", (0, 1500), None, ("P",), rough(0.025, 9500, 60, 0.5, 0.5)),
}


def trial(scale, seed):
    """Whether the region and the depth interval hold the source, its error, and the region's area."""
    rng, model = np.random.default_rng(seed), load_model(scale.model)
    latitude, longitude, count = rng.uniform(-70, 70), rng.uniform(-180, 180), rng.integers(6, 17)
    radius_deg = scale.radius_km / KM_PER_DEG
    places = destination(
        latitude, longitude, radius_deg * np.sqrt(rng.uniform(size=count)), rng.uniform(0, 360, count)
    )
    stations = [
        Station(code=f"S{at}", latitude=lat, longitude=lon, elevation_m=rng.uniform(*scale.elevations_m))
        for at, (lat, lon) in enumerate(np.transpose(places).tolist())
    ]
    off_deg = min(0.6 * radius_deg, 10) * np.sqrt(rng.uniform())
    latitude, longitude = map(float, destination(latitude, longitude, off_deg, rng.uniform(0, 360)))
    band = rng.choice(len(DEPTH_SHARES), p=DEPTH_SHARES / DEPTH_SHARES.sum())
    depths_km = scale.depths_km or DEPTH_EDGES_KM[band : band + 2]
    source = Origin(
        time=ORIGIN_TIME, latitude=latitude, longitude=longitude, depth_km=rng.uniform(*depths_km)
    )
    picks = rough_picks(rng, model, scale.roughness, source, stations, scale.phases)
    solutions = locate(picks, Inventory(stations), Options(model=model, seismicity_prior=False)).solutions
    if not solutions:
        return False, False, np.inf, np.inf
    low_km, high_km = solutions[0].depth_interval_km
    inside = any(
        shapely.geometry.shape(each.region).covers(shapely.Point(longitude, latitude)) for each in solutions
    )
    return (
        inside,
        low_km <= source.depth_km <= high_km,
        distance_km(source, solutions[0]),
        solutions[0].area_km2,
    )
