"""Station corrections from half of a real network's true origins."""

import numpy as np
import shapely

from locator.calibration import Readings, Reference, learn, observe
from locator.formats import read_events, read_origins, read_stations
from locator.geodesy import distance_km
from locator.inventory import Inventory
from locator.location import Options, locate
from locator.traveltime import load_model


class Halves:
    def __init__(self, folder, first=0, accuracy_km=0.0):
        events, self.truth = read_events(folder / "arrivals.csv"), read_origins(folder / "truth.csv")
        self.inventory = Inventory(read_stations(folder / "stations.csv"))
        self.model, self.unseen = load_model(folder / "model.csv"), events[1 - first :: 2]
        references = [
            Reference(event=event.id, picks=event.picks, origin=self.truth[event.id], accuracy_km=accuracy_km)
            for event in events[first::2]
        ]
        self.readings = observe(references, self.inventory, self.model).times
        self.calibration = learn(Readings(times=self.readings))[0]

    def score(self):
        """The unseen events' median error in km, the share inside their regions, and the median area."""
        rows = []
        for event in self.unseen:
            options, truth = Options(model=self.model, corrections=self.calibration), self.truth[event.id]
            best = locate(event.picks, self.inventory, options).solutions[0]
            inside = shapely.geometry.shape(best.region).covers(
                shapely.Point(truth.longitude, truth.latitude)
            )
            rows.append((distance_km(best, truth), inside, best.area_km2))
        errors_km, inside, areas_km2 = np.array(rows).T
        return np.median(errors_km), inside.mean(), np.median(areas_km2)
