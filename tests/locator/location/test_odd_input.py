"""Whatever picks come in, a whole and finite answer comes out."""

import json
from datetime import timedelta

import numpy as np
import pytest
import shapely

from locator.cli.located import Located, render
from locator.inventory import Inventory
from locator.location import Options, locate
from locator.model import Event, Pick, Station
from locator.traveltime import PHASES
from tests.locator.location.scenes import ORIGIN_TIME


def odd_event(seed):
    rng = np.random.default_rng(seed)

    def any_of(*values):
        return values[rng.integers(len(values))]

    spread, centre = any_of(0, 1e-4, 0.1, 5, 90), any_of((0, 0), (90, 0), (-90, 180), (40, 180), (-17, -178))
    stations = [
        Station(
            code=f"S{at}",
            latitude=float(np.clip(centre[0] + spread * rng.normal(), -90, 90)),
            longitude=centre[1] + spread * rng.normal() * (seed % 2),
            elevation_m=any_of(0, -5000, 4000),
        )
        for at in range(any_of(1, 2, 3, 5, 30))
    ]
    span_s, phases = any_of(0, 1, 30, 600, 1e5), any_of(("P",), ("P", "S", ""), PHASES)
    picks = [
        Pick(
            station=any_of(*stations).code,
            phase=any_of(*phases),
            time=any_of(None, *[ORIGIN_TIME + timedelta(seconds=span_s * rng.random())] * 9),
            uncertainty_s=any_of(None, None, 0.0, 1e-6, 0.1, 1e4),
            backazimuth=any_of(None, None, 0.0, rng.uniform(0, 360)),
            backazimuth_uncertainty=any_of(None, 1e-3, 180.0),
            slowness_s_deg=any_of(None, None, None, 0.0, 8.0, 400.0),
            use_time=rng.random() > 0.1,
        )
        for _ in range(any_of(2, 3, 4, 6, 12, 45))
    ]
    return (
        Event(id="odd", picks=tuple(picks)),
        Inventory(stations),
        Options(depth_km=any_of(None, None, -2, 0, 700)),
    )


@pytest.mark.parametrize("seed", range(80))
@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_odd_picks_get_a_whole_answer(seed):
    event, inventory, options = odd_event(seed)
    answer = json.loads(render(Located(event, locate(event.picks, inventory, options)), "json"))
    assert answer["message"]
    assert len(answer["arrivals"]) == len(event.picks)
    for solution in answer["solutions"]:
        assert None not in (*solution.values(), *solution["ellipse"].values())
        region = shapely.geometry.shape(solution["region"])
        assert region.is_valid
        assert not region.is_empty
