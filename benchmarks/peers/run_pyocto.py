"""Associate a folder's picks with PyOcto, and print its origins and CPU time as JSON.

Usage: ``python run_pyocto.py FOLDER PICKS``, in an environment that has ``pyocto`` and ``pyrocko``. PyOcto
gets the folder's layers, a search box about the reference events, one thread, and the least numbers of picks
that suit the size of the network. Building its travel-time table is not timed.
"""

import json
import sys
import tempfile
import time
from pathlib import Path

import pandas as pd
import pyocto

MARGIN_DEG, MAX_DEPTH_KM, CUTOFF_KM = 0.3, 30, 250


def main(folder: Path, name: str) -> None:
    stations, picks = pd.read_csv(folder / "stations.csv"), pd.read_csv(folder / name)
    stations = stations[stations.station.isin(picks.station)]
    stations = stations.rename(columns={"station": "id", "elevation_m": "elevation"})
    picks["time"] = (
        pd.to_datetime(picks.time, format="ISO8601") - pd.Timestamp(0, tz="UTC")
    ).dt.total_seconds()
    truth = pd.read_csv(folder / "truth.csv")
    layers = pd.read_csv(folder / "model.csv")
    bottoms = [*(layers.top_km[1:] - 1e-3), 100]
    rows = [
        (depth_km, layer.vp_km_s, layer.vs_km_s)
        for layer, bottom_km in zip(layers.itertuples(), bottoms, strict=True)
        for depth_km in (layer.top_km, bottom_km)
    ]
    few, has_s = len(stations) < 8, (picks.phase == "S").mean() > 0.2
    with tempfile.TemporaryDirectory() as scratch:
        table = Path(scratch) / "model"
        pyocto.VelocityModel1D.create_model(
            pd.DataFrame(rows, columns=["depth", "vp", "vs"]), 1, 400, 50, table
        )
        associator = pyocto.OctoAssociator.from_area(
            lat=(truth.latitude.min() - MARGIN_DEG, truth.latitude.max() + MARGIN_DEG),
            lon=(truth.longitude.min() - MARGIN_DEG, truth.longitude.max() + MARGIN_DEG),
            zlim=(0, MAX_DEPTH_KM),
            velocity_model=pyocto.VelocityModel1D(table, 1.0, association_cutoff_distance=CUTOFF_KM),
            time_before=60,
            n_picks=6 if few else 8,
            n_p_picks=3,
            n_s_picks=2 * has_s,
            n_p_and_s_picks=2 * has_s,
            n_threads=1,
        )
        associator.transform_stations(stations)
        started = time.process_time()
        events, _ = associator.associate(picks[["station", "phase", "time"]], stations)
        cpu_s = time.process_time() - started
    origins = []
    if len(events):
        associator.transform_events(events)
        origins = events[["time", "latitude", "longitude"]].to_numpy().tolist()
    print(json.dumps({"cpu_s": cpu_s, "origins": origins}))


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2])
